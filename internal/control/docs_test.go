package control_test

import (
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"armd/internal/safety"
)

const safetyPage = "../../docs/safety.md"

// A faultRow is a row of the safety page's table of faults.
type faultRow struct {
	category string
	cycles   [len(situations)]int // zero where the page gives no figure
}

var rowPattern = regexp.MustCompile("(?m)^\\| `(\\w+)` \\| ([^|\n]+) \\|([^|\n]*)\\|([^|\n]*)\\|([^|\n]*)\\|[^|\n]+\\|$")

func readSafetyPage(t *testing.T) string {
	page, err := os.ReadFile(safetyPage)
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func documentedFaults(t *testing.T) map[string]faultRow {
	rows := map[string]faultRow{}
	for _, match := range rowPattern.FindAllStringSubmatch(readSafetyPage(t), -1) {
		row := faultRow{category: match[2]}
		for i := range row.cycles {
			row.cycles[i], _ = strconv.Atoi(strings.TrimSpace(match[3+i]))
		}
		rows[match[1]] = row
	}
	return rows
}

func TestTheSafetyPageHasEveryReason(t *testing.T) {
	page, rows := readSafetyPage(t), documentedFaults(t)
	for _, reason := range safety.Reasons() {
		if !strings.Contains(page, "`"+reason.String()+"`") {
			t.Errorf("%s lacks %q", safetyPage, reason)
		}
		if want := strconv.Itoa(int(reason.Category())); reason.IsFault() && rows[reason.String()].category != want {
			t.Errorf("%s does not give %q the stop category %s", safetyPage, reason, want)
		}
	}
}
