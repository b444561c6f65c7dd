package text

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// MaxNameLength is the longest name that a user may give a thing, in bytes.
const MaxNameLength = 64

// CheckName says why a thing of some kind cannot have this name. A good name is one word
// of a script and a plain file name, so it cannot leave the folder that it is stored in.
func CheckName(kind, name string, reserved ...string) error {
	lower := strings.ToLower(name)
	switch {
	case name == "":
		return fmt.Errorf("the %s needs a name", kind)
	case len(name) > MaxNameLength:
		return fmt.Errorf("the %s's name %.20q… is longer than %d bytes", kind, name, MaxNameLength)
	case StartsWithPi(lower), slices.Contains(reserved, lower):
		return fmt.Errorf("%q has a meaning of its own in scripts, so it cannot name a %s", name, kind)
	}
	for i, r := range name {
		if unicode.IsLetter(r) || r == '_' || i > 0 && (unicode.IsDigit(r) || unicode.IsMark(r) || r == '-') {
			continue
		}
		return fmt.Errorf("%q cannot name a %s: start with a letter, and use only letters, digits, _ and -", name, kind)
	}
	return nil
}

// StartsWithPi reports a word in lower case that is a number, though it starts with a letter.
func StartsWithPi(word string) bool {
	return word == "pi" || strings.HasPrefix(word, "pi/") || strings.HasPrefix(word, "π")
}

// IsNumber reports text that would be a plain number, if it were not in quotes.
func IsNumber(word string) bool {
	word = strings.TrimSpace(word)
	_, notWhole := strconv.ParseInt(word, 0, 64)
	value, notDecimal := strconv.ParseFloat(word, 64)
	return notWhole == nil || notDecimal == nil && value-value == 0
}
