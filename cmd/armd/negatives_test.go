package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestNegativeNumbersAreValues(t *testing.T) {
	root, fk := &cobra.Command{Use: "armd"}, &cobra.Command{Use: "fk"}
	fk.Flags().StringP("robot", "r", "", "")
	fk.Flags().String("seed", "", "")
	fk.Flags().Bool("json", false, "")
	root.AddCommand(fk)
	for typed, want := range map[string]string{
		"fk 0 1 --json":                "fk 0 1 --json",
		"fk 0 -90deg --json":           "fk --json -- 0 -90deg",
		"fk -pi/2 -r ur10 -.5":         "fk -r ur10 -- -pi/2 -.5",
		"fk --seed -1,2 -3":            "fk --seed -1,2 -- -3",
		"fk --robot=ur10 -1 -- --json": "fk --robot=ur10 -- -1 --json",
		"fk -1 --robot":                "fk --robot",
	} {
		if got := strings.Join(protectNegatives(root, strings.Fields(typed)), " "); got != want {
			t.Errorf("%q became %q, want %q", typed, got, want)
		}
	}
}
