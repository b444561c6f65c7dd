// Package preflight checks a cell, and the machine that is to run it, without moving anything.
package preflight

import (
	"fmt"
	"io"
	"strings"
)

// A Verdict is the outcome of one check.
type Verdict string

// The verdicts.
const (
	OK      Verdict = "ok"
	Warning Verdict = "warning" // armd runs, but less well than it could
	Failed  Verdict = "failed"  // armd will not run, or the arm will not work
)

// A Finding is what one check saw.
type Finding struct {
	Check   string  `json:"check"`
	Verdict Verdict `json:"verdict"`
	Detail  string  `json:"detail"`
	Remedy  string  `json:"remedy,omitempty"`
}

// A Report is every finding, in the order in which they are best put right.
type Report []Finding

func (r *Report) ok(check, format string, args ...any) {
	*r = append(*r, Finding{Check: check, Verdict: OK, Detail: fmt.Sprintf(format, args...)})
}

func (r *Report) add(check string, verdict Verdict, detail, remedy string) {
	*r = append(*r, Finding{check, verdict, detail, remedy})
}

// addError adds a message that names its own way out, after a semicolon.
func (r *Report) addError(check string, verdict Verdict, message string) {
	detail, remedy := message, ""
	if at := strings.LastIndex(detail, "; "); at >= 0 && !strings.Contains(detail, "\n") {
		detail, remedy = detail[:at], detail[at+2:]
	}
	r.add(check, verdict, detail, remedy)
}

// Count returns how many findings have a verdict.
func (r Report) Count(verdict Verdict) int {
	n := 0
	for _, finding := range r {
		if finding.Verdict == verdict {
			n++
		}
	}
	return n
}

// Print writes the report for people.
func (r Report) Print(w io.Writer) {
	const row = "%-8s %-16s %s\n"
	indent := "\n" + strings.TrimSuffix(fmt.Sprintf(row, "", "", ""), "\n")
	for _, finding := range r {
		fmt.Fprintf(w, row, finding.Verdict, finding.Check, strings.ReplaceAll(finding.Detail, "\n", indent))
		if finding.Remedy != "" {
			fmt.Fprintf(w, row, "", "", "→ "+finding.Remedy)
		}
	}
	fmt.Fprintf(w, "\nok: %d, warnings: %d, failed: %d\n", r.Count(OK), r.Count(Warning), r.Count(Failed))
}

// Err is nil unless a check failed, and otherwise tells of the first.
func (r Report) Err() error {
	for _, finding := range r {
		if finding.Verdict == Failed {
			return fmt.Errorf("not ready to run: %s", finding.Detail)
		}
	}
	return nil
}
