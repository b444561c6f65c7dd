package table

import (
	"strings"
	"testing"

	"armd/internal/testkit"
)

func TestEveryKeyKnowsItsLine(t *testing.T) {
	top, err := Parse("f.toml", `note = """
[[entry]]
""" # [not] a = header
[[entry]]
key = 1
[[entry]]
"key" = 2
[entry.inner]
dotted.key = 3
[last]
list = [
  { key = "]" },
  { key = '\' },
]`)
	if err != nil {
		t.Fatal(err)
	}
	entries, list := top.Tables("entry"), top.Table("last").Tables("list")
	for want, at := range map[int]*Table{5: entries[0], 7: entries[1], 9: entries[1].Table("inner").Table("dotted"), 12: list[0], 13: list[1]} {
		if got := at.Line("key"); got != want {
			t.Errorf("line %d, want %d", got, want)
		}
	}
}

func TestSlipsOfSyntaxGetAHint(t *testing.T) {
	for line, want := range map[string]string{
		"a = 425mm":            `write the value in quotes: "425mm"`,
		"a = 0,425":            "write 0.425",
		"a = [0, 90deg, 0]":    "needs quotes",
		"a = True":             "write true",
		"a = “dh”":             "straight quotes",
		"a =\u00a01":           "no-break space",
		`a = "C:\robots\a.x"`:  "single quotes",
		"first = 2":            "already been defined",
		"a = " + nested(20):    "nested more than 16 deep",
		"a = [" + list() + "]": "more than 20000",
	} {
		_, err := Parse("f.toml", "first = 1\n"+line+"\n")
		testkit.WantError(t, err, "f.toml:2: ", want)
	}
}

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

func list() string { return strings.Repeat("1,", maxItems) }

func TestUnknownKeys(t *testing.T) {
	for content, want := range map[string]string{
		"[loop]\nrate = 1\nrat = 1":     `f.toml:3: unknown key "rat"; the nearest known key is "rate"`,
		"[loop]\nrtae = 1":              `f.toml:2: unknown key "rtae"; did you mean "rate"?`, // and not that rate is missing
		"[loop]\nrate = 1\nname = \"\"": `f.toml:3: unknown key "name"; it belongs at the top`,
	} {
		top, err := Parse("f.toml", content)
		if err != nil {
			t.Fatal(err)
		}
		top.String("name", "")
		top.Table("loop").Require("rate")
		testkit.WantError(t, top.Err(), want)
	}
}

func TestPathsAreRelativeToTheirFile(t *testing.T) {
	top, err := Parse("/etc/armd/cell.toml", `near = '..\arms\a.urdf'`+"\n"+`far = "/opt/a.urdf"`)
	if err != nil {
		t.Fatal(err)
	}
	if got := top.Path("near") + " " + top.Path("far"); got != "/etc/armd/../arms/a.urdf /opt/a.urdf" {
		t.Error(got)
	}
}
