package calib

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
)

// millimetres writes a distance to the micrometre.
func millimetres(metres float64) string { return units.FormatDecimals(metres, units.Length, 3) }

// Outliers counts the points that were left out.
func (r *Result) Outliers() (count int) {
	for _, check := range r.Checks {
		if check.Outlier {
			count++
		}
	}
	return count
}

// Summary is the outcome in one sentence.
func (r *Result) Summary() string {
	before, _, after := r.Errors()
	return fmt.Sprintf("On %d points, each left out of the fit in turn, the error goes from %s to %s rms.",
		len(r.Checks)-r.Outliers(), millimetres(before.RMS), millimetres(after.RMS))
}

// Report writes the result for people.
func (r *Result) Report(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Fitted %s to %d points.\n\n", r.Robot.Name, len(r.Checks)-r.Outliers())
	before, placed, after := r.Errors()
	fmt.Fprintln(w, "Error on points left out of the fit\trms\tmax")
	for i, errors := range []Errors{before, placed, after} {
		label := [...]string{"before", "with only base and tool fitted", "after"}[i]
		fmt.Fprintf(w, "  %s\t%s\t%s\n", label, millimetres(errors.RMS), millimetres(errors.Max))
	}
	if r.Outliers() > 0 {
		fmt.Fprintln(w, "\nOutliers, not used")
	}
	for i, check := range r.Checks {
		if check.Outlier {
			fmt.Fprintf(w, "  row %d\t(point %d)\tis off by %s\n", check.Row, i+1, millimetres(check.After))
		}
	}
	fmt.Fprintf(w, "\nBase\t%s  %s\n", spatial.FormatPosition(r.Base.P, 3), spatial.FormatRotation(r.Base.R, 4))
	fmt.Fprintf(w, "Tool\t%s\n", spatial.FormatPosition(r.Target, 3))
	if len(r.Changes) > 0 {
		fmt.Fprintln(w, "\nChanges from nominal\tby\tstandard error")
	}
	for _, c := range r.Changes {
		decimals := map[units.Kind]int{units.Length: 3, units.Angle: 4}[c.Kind]
		change := units.FormatDecimals(c.Value, c.Kind, decimals)
		if !strings.HasPrefix(change, "-") {
			change = "+" + change
		}
		fmt.Fprintf(w, "  %s\t%s\t%s\n", c.Name, change, units.FormatDecimals(c.StandardError, c.Kind, decimals))
	}
	if len(r.Hidden) > 0 {
		fmt.Fprintln(w, "\nUnobservable from these points, and left at nominal")
	}
	for _, hidden := range r.Hidden {
		fmt.Fprintf(w, "  %s\t%s\n", hidden.Name, hidden.Why)
	}
	return w.Flush()
}
