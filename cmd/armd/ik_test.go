package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"armd/internal/kin/ik/query"
	"armd/internal/testkit"
)

func decodeAnswer(t *testing.T, line string) (answer query.Answer) {
	t.Helper()
	if err := json.Unmarshal([]byte(line), &answer); err != nil {
		t.Fatalf("%v in %s", err, line)
	}
	return answer
}

func TestIKGivesExactlyTheKnownSolutions(t *testing.T) {
	cases, err := os.ReadFile(testkit.Shared(t, "cases/all-solutions.jsonl"))
	if err != nil || len(cases) == 0 {
		t.Fatal("no cases:", err)
	}
	for line := range strings.Lines(string(cases)) {
		var c struct {
			Name, Robot  string
			Target       json.RawMessage
			Tolerance    float64
			Solutions    [][]float64
			WithinLimits bool `json:"within_limits_only"`
		}
		if err := json.Unmarshal([]byte(line), &c); err != nil {
			t.Fatal(err)
		}
		t.Run(c.Name, func(t *testing.T) {
			args := []string{"ik", "--json", "--robot", testkit.Shared(t, c.Robot)}
			if !c.WithinLimits {
				args = append(args, "--all")
			}
			out, _ := offline(t, 0, string(c.Target), args...)
			answer := decodeAnswer(t, out)
			if len(answer.Solutions) != len(c.Solutions) || !answer.Complete || (answer.Error != "") != (len(c.Solutions) == 0) {
				t.Fatalf("want all %d solutions, got %s", len(c.Solutions), out)
			}
			sameAngle := func(a, b float64) bool { return math.Abs(math.Remainder(a-b, 2*math.Pi)) <= c.Tolerance }
			for _, want := range c.Solutions {
				if !slices.ContainsFunc(answer.Solutions, func(s query.Solution) bool { return slices.EqualFunc(s.Q, want, sameAngle) }) {
					t.Errorf("%v is not in %s", want, out)
				}
			}
		})
	}
}

func TestIKAnswersPeople(t *testing.T) {
	file := twoLinkFile(t)
	out, _ := offline(t, 0, "", "ik", "--robot", file, "--seed", "0,-10deg", "1", "-500mm", "0")
	testkit.WantText(t, out, "σ_min  limits\nleft     0.000°  -90.000°", "right  -53.130°   90.000°", "2 solutions; none is missing")

	out, messages := offline(t, 1, "", "ik", "--robot", file, "0.6", "0", "0")
	testkit.WantText(t, out, "nearest joints")
	testkit.WantText(t, messages, "joint 2 (elbow) would be", "beyond its")
	out, _ = offline(t, 0, "", "ik", "--robot", file, "--all", "0.6", "0", "0")
	testkit.WantText(t, out, "beyond: q2")

	out, _ = offline(t, 0, "", "ik", "--robot", file, "--method", "newton", "--history", "--seed", "0.1,1.4", "1", "0.5", "0")
	testkit.WantText(t, out, "iteration  position (m)", "converged after 3 iterations")
	_, messages = offline(t, 1, "", "ik", "--robot", file, "--method", "newton", "1", "0.5", "0")
	testkit.WantText(t, messages, "singular")

	out, _ = offline(t, 0, "", "ik", "--robot", "iiwa14", "--self-motion", "5", "0.5", "0", "0.4", "180deg", "0", "0")
	testkit.WantText(t, out, "5 solutions; there may be others")
}

func TestIKAnswersEveryLineOfAStream(t *testing.T) {
	lines := []string{
		`{"position":[1,0.5,0],"seed":[7,1]}`,
		`{"position":[1,0.5]}`,
		`{"position":[1,0.5,0],"seed":[0]}`,
		`{"position":[1,0.5,0],"rotation":[[1,0,0],[0,1,0],[0,0,-1]]}`,
		`{"position":[1e9,0,0]}`,
		`nonsense`,
		`{"position":[2,0,0]}`,
	}
	out, _ := offline(t, 0, strings.Join(lines, "\n"), "ik", "--robot", twoLinkFile(t), "--json")
	answers := slices.Collect(strings.Lines(out))
	if len(answers) != len(lines) {
		t.Fatalf("want %d answers, got %s", len(lines), out)
	}
	if q := decodeAnswer(t, answers[0]).Solutions[0].Q; math.Abs(q[0]-2*math.Pi)+math.Abs(q[1]-math.Pi/2) > 1e-9 {
		t.Errorf("the nearest solution is %v", q)
	}
	for i, answer := range answers[1:] {
		if decodeAnswer(t, answer).Error == "" {
			t.Errorf("%s is answered by %s", lines[i+1], answer)
		}
	}
	if last := decodeAnswer(t, answers[len(lines)-1]); last.Cause != "reach" || math.Abs(last.Nearest.Distance-0.5) > 1e-9 {
		t.Errorf("out of reach is answered by %s", answers[len(lines)-1])
	}
}

func TestIKAndWorkspaceRefuseWrongUsage(t *testing.T) {
	for line, want := range map[string]string{
		"ik":                                   "give a pose",
		"ik 1 2":                               "give a pose",
		"ik --method newtn 1 0 0":              `did you mean "newton"`,
		"ik --step 0.5 1 0 0":                  "--step needs --method",
		"ik --method lm --step 0.5 1 0 0":      "gradient and hybrid",
		"ik --method lm --tolerance 0 1 0 0":   "--tolerance",
		"ik --self-motion 5000 1 0 0":          "from 1 to 1000",
		"ik --self-motion 3 --method lm 1 0 0": "self-motion",
		"workspace 1 0 0":                      "--point X Y Z",
		"workspace --point 1 0":                "--point X Y Z",
		"workspace --out reach.pdf":            ".svg or .png",
		"workspace --cells 100000":             "from 8 to 200",
	} {
		_, messages := offline(t, 2, "", strings.Fields(line)...)
		testkit.WantText(t, messages, want)
	}
}

func TestWorkspaceMeasuresDrawsAndLocates(t *testing.T) {
	file, picture := twoLinkFile(t), filepath.Join(t.TempDir(), "reach.svg")
	out, _ := offline(t, 0, "", "workspace", "--robot", file, "--out", picture)
	testkit.WantText(t, out, "reachable  radius 913.2 mm to 1500.0 mm", "dexterous  none")
	svg, err := os.ReadFile(picture)
	if err != nil {
		t.Fatal(err)
	}
	testkit.WantText(t, string(svg), "Side section", "Top section", "x (mm)")

	out, _ = offline(t, 0, "", "workspace", "--robot", file, "--point", "-1200mm", "0", "0")
	testkit.WantText(t, out, "reachable, but not in every orientation")
	out, _ = offline(t, 0, "", "workspace", "--robot", file, "--json", "--point", "0.7", "0", "0")
	testkit.WantText(t, out, `{"dexterous":false,"reachable":false}`)
	_, messages := offline(t, 1, "", "workspace", "--robot", file, "--out", filepath.Join(picture, "no", "reach.png"))
	testkit.WantText(t, messages, "there is no folder")
}
