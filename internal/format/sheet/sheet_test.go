package sheet

import (
	"fmt"
	"strings"
	"testing"

	"armd/internal/testkit"
)

// show gives the unit and the values of the columns q1 and x.
func show(content string) (string, error) {
	s, err := Parse("f.csv", content, []string{"q1", "x"})
	if s == nil || err != nil {
		return "", err
	}
	var words []string
	for i, heading := range s.Headings {
		if heading.Name != "q1" && heading.Name != "x" {
			continue
		}
		words = append(words, heading.Name+":"+heading.Unit)
		for _, row := range s.Rows {
			q, err := s.Column(i).Read(row.Cell(i))
			if err != nil {
				return "", err
			}
			words = append(words, fmt.Sprint(q.Value))
		}
	}
	return strings.Join(words, " "), nil
}

var layouts = map[string]string{
	"plain":            "q1 (deg),x (mm)\n-1.5,1234.5\n2,0.25\n",
	"semicolons":       "Q1 [deg];X [mm]\n-1,5;1234,5\n2;0,25",
	"quoted commas":    "\"q1, deg\",\"x, mm\"\n\"-1,5\",\"1234,5\"\n2,\"0,25\"\n",
	"tabs":             "note\tq_1/deg\tx in mm\n\t-1.5\t1234.5\nb\t2\t0.25\n",
	"blanks":           "# q1 (deg)   x (mm)\n  -1.5   1234.5\n  2      0.25  \n",
	"titles":           "sep=;\n\"Arm\" 3, x ray; q1\n;;\n\nq1_deg;x_mm;\n\n-1,5;1.234,5;\n;;\n# moved\n2;0,25;\n",
	"unit row":         "q1,x\n(deg),[mm]\n-1.5,\"1,234.5\"\nq1,x\n2,.25\n",
	"two-line heading": "\"q1\n(deg)\",\"x\n(mm)\",note\n-1.5,1 234.5,\"two\nlines\"\n2,2.5E-01,5\" probe\n",
	"kept as text":     "ｑ１（deg）|x (mm)\n(1.5)|'1234.5\n=\"2\"|0.25\n",
}

func TestLayoutsReadAlike(t *testing.T) {
	for name, content := range layouts {
		if got, err := show(content); got != "q1:deg -1.5 2 x:mm 1234.5 0.25" || err != nil {
			t.Errorf("%s: %s, %v", name, got, err)
		}
	}
}

func TestAMarkGroupsThousandsOnlyWhereItsColumnShowsSo(t *testing.T) {
	for cells, want := range map[string]string{
		"1,234\n5,678": "1.234 5.678", "1.234\n5.678": "1.234 5.678", "1.234\n0,5": "1234 0.5", "1,234\n0.5": "1234 0.5",
		"1.234.567\n2": "1.234567e+06 2", "1,234\n0,5\n0.5": "1.234 0.5 0.5", "1'234.5\n7-": "1234.5 -7",
	} {
		if got, err := show("x;note\n" + cells); got != "x: "+want || err != nil {
			t.Errorf("%q: %s, %v; want %s", cells, got, err, want)
		}
	}
}

func TestRowsThatWouldBeMisreadAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"title\nq1,x\n1,2\n1,5,2,5\n":            "f.csv:4: the row has 4 cells",
		"q1,x,note\n1,2,\"open\n3,4,\n5,6,\n":    "f.csv:2: a quotation mark",
		"q1,x\n" + strings.Repeat("1,", maxLine): "f.csv:2: the line is longer",
		"q1,x\n#N/A,2\n":                         `"#N/A" is not a number`,
		"x\n" + strings.Repeat("1\n", MaxRows+1): "more than 50000 rows",
	} {
		_, err := show(content)
		testkit.WantError(t, err, want)
	}
}

func FuzzSheet(f *testing.F) {
	for _, content := range layouts {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if got, _ := show(content); strings.Contains(got, " NaN") && !strings.Contains(content, "NaN") {
			t.Fatalf("%q reads as %s", content, got)
		}
	})
}
