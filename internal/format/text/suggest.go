package text

import (
	"fmt"
	"strings"
)

// Nearest finds the known word that is the fewest typing slips from word, ignoring
// case. Near reports whether it is close enough to be what was meant.
func Nearest(word string, known []string) (nearest string, near bool) {
	const longest = 64 // more letters than this decide nothing, and cost time
	letters := func(s string) []rune { return []rune(strings.ToLower(s[:min(len(s), longest)])) }
	typed, fewest := letters(word), longest+1
	for _, candidate := range known {
		if slips := editDistance(typed, letters(candidate)); slips < fewest {
			nearest, fewest = candidate, slips
		}
	}
	return nearest, fewest <= max(1, (len(typed)+1)/3)
}

// Suggest ends a message about an unknown word: `did you mean "velocity"?` when a known
// word is close, and otherwise a list of the known ones.
func Suggest(word string, known []string) string {
	const most = 16
	nearest, near := Nearest(word, known)
	switch {
	case len(known) == 0:
		return "there are none"
	case near:
		return fmt.Sprintf("did you mean %q?", nearest)
	case len(known) > most:
		return fmt.Sprintf("the nearest is %q", nearest)
	}
	return "choose from " + strings.Join(known, ", ")
}

// editDistance counts the letters inserted, dropped, replaced or swapped with a neighbour.
func editDistance(a, b []rune) int {
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, above, row = above, row, older
		row[0] = i + 1
		for j := range b {
			row[j+1] = min(above[j], above[j+1], row[j]) + 1
			if a[i] == b[j] {
				row[j+1] = above[j]
			} else if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
