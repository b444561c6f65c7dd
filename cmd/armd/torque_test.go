package main

import (
	"strings"
	"testing"
)

func TestTorque(t *testing.T) {
	for _, c := range []struct {
		args, in string
		status   int
		want     []string
	}{
		{"torque --arm yam 0 0 0 0 0 0", "", 0, []string{"joint 3 (joint3)", "6.616 N·m"}},
		{"torque --arm yam --json", `{"q":[0,0,0,0,0,0]}` + "\n" + `{"q":[0,0,0,0,0,0],"v":[1]}` + "\n{}", 0, []string{`"gravity":[`, `"tau":[`, `\"v\"`, `\"q\"`}},
		{"torque --arm yam --payload=-1kg 0 0 0 0 0 0", "", 2, []string{"--payload must be"}},
		{"torque --robot puma600 0 0 0 0 0 0", "", 1, []string{"has no mass"}},
	} {
		var out strings.Builder
		if status := execute(strings.Fields(c.args), strings.NewReader(c.in), &out, &out); status != c.status {
			t.Errorf("%s ends with %d: %s", c.args, status, &out)
		}
		for _, want := range c.want {
			if !strings.Contains(out.String(), want) {
				t.Errorf("%s: want %s in %s", c.args, want, &out)
			}
		}
	}
}
