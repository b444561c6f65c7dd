package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/testkit"
)

// offline runs a command that needs no daemon, and checks its exit status.
func offline(t *testing.T, status int, stdin string, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, messages strings.Builder
	if got := execute(args, strings.NewReader(stdin), &out, &messages); got != status {
		t.Fatalf("armd %q: status %d, want %d\n%s", args, got, status, &messages)
	}
	return out.String(), messages.String()
}

func twoLinkFile(t *testing.T) string {
	return testkit.WriteFile(t, t.TempDir(), "two links.toml", `convention = "dh"
joint = [{ type = "continuous", a = 1 }, { name = "elbow", a = 0.5, min = -2, max = 2, velocity = 3, acceleration = 4, jerk = 5 }]`)
}

func TestRobotShowsTheLimitsInForce(t *testing.T) {
	file := twoLinkFile(t)
	out, _ := offline(t, 0, "", "robot", "--robot", file, "--json")
	testkit.WantText(t, out, `"name":"two links"`, `"family":"planar 2R","solver":"closed form","length":1.5`,
		`"type":"continuous","min":null,"max":null,"velocity":1.047`,
		`{"name":"elbow","type":"revolute","min":-2,"max":2,"velocity":3,"acceleration":4,"jerk":5,"assumed":[]}`)
	out, _ = offline(t, 0, "", "robot", "--robot", file)
	testkit.WantText(t, out, "60.0°/s *", "-114.6°", "* A default")

	offline(t, 1, "", "robot", "--robot", "absent.urdf")
	offline(t, 2, "", "robot", file)
	offline(t, 2, "", "robot", "--robot", file, "--config", file)
}

func TestFKAnswersPeopleAndPrograms(t *testing.T) {
	file := twoLinkFile(t)
	out, messages := offline(t, 0, "", "fk", "--robot", file, "-90deg", "180deg")
	testkit.WantText(t, out, "x 0.000 mm  y -500.000 mm  z 0.000 mm", "yaw 90.000°")
	testkit.WantText(t, messages, "joint 2 (elbow) at 180.0° is outside its limits")

	out, _ = offline(t, 0, "{\"q\":[0]}\n{\"q\":[0,0]}\n", "fk", "--robot", file, "--json")
	refusal, second, _ := strings.Cut(out, "\n")
	testkit.WantText(t, refusal, `{"error":`, "one value for each joint: 2, not 1")
	var answer struct{ Jacobian [6][2]float64 }
	if err := json.Unmarshal([]byte(second), &answer); err != nil || fmt.Sprintf("%.9f", answer.Jacobian[1]) != "[1.500000000 0.500000000]" {
		t.Errorf("%s: %v", second, err)
	}

	offline(t, 1, "", "fk", "--robot", file, "90", "0")
	offline(t, 2, "", "fk")
}

func TestCalibrateFromProposalToFittedRobot(t *testing.T) {
	real := testkit.WriteFile(t, t.TempDir(), "real.toml", `convention = "dh"
joint = [{ type = "continuous", a = 1.002, alpha = "1mrad" }, { type = "continuous", a = 0.499, theta = "1deg" }]`)
	position := func(robot string, q ...string) (answer struct{ Position [3]float64 }) {
		out, _ := offline(t, 0, "", "fk", "--json", "--robot", robot, q[0]+"deg", q[1]+"deg")
		if err := json.Unmarshal([]byte(out), &answer); err != nil {
			t.Fatal(err)
		}
		return answer
	}
	nominal, fit := twoLinkFile(t), filepath.Join(t.TempDir(), "fit.toml")
	proposal, _ := offline(t, 0, "", "calibrate", "--robot", nominal, "--propose", "20")
	_, messages := offline(t, 1, proposal, "calibrate", "--robot", nominal, "--out", fit, "-")
	testkit.WantText(t, messages, "no row under this header has a measured x, y and z")

	rows := strings.Split(strings.TrimSpace(proposal), "\n")
	for i := 1; i < len(rows); i++ {
		q := strings.Split(rows[i], ",")
		p := position(real, q...).Position
		rows[i] = fmt.Sprintf("%s,%s,%.6f,%.6f,%.6f", q[0], q[1], 1000*p[0], 1000*p[1], 1000*p[2])
	}
	out, _ := offline(t, 0, strings.Join(rows, "\n"), "calibrate", "--robot", nominal, "--out", fit, "-")
	testkit.WantText(t, out, "+2.000 mm", "+0.0573°", "fit.svg")
	if got, want := fmt.Sprintf("%.6f", position(fit, "10", "20")), fmt.Sprintf("%.6f", position(real, "10", "20")); got != want {
		t.Errorf("the fitted robot is at %s, want %s", got, want)
	}

	_, messages = offline(t, 1, "", "calibrate", "--robot", nominal, "--out", nominal, "-")
	testkit.WantText(t, messages, "is an input")
	offline(t, 2, "", "calibrate", "points.csv")
	offline(t, 2, "", "calibrate", "--out", fit, "--length-unit", "deg", "points.csv")
}
