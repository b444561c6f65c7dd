package script_test

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor/interp"
)

func mustParse(t *testing.T, source string) []script.Line {
	t.Helper()
	lines, errs := interp.Parse(source)
	if len(errs) > 0 {
		t.Fatalf("%q: %v", source, errs[0])
	}
	return lines
}

func TestEveryExampleParses(t *testing.T) {
	for _, command := range interp.Lines {
		for _, example := range command.Examples {
			if lines := mustParse(t, example); len(lines) != 1 || lines[0].Statement == nil {
				t.Errorf("%q gives %v", example, lines)
			}
		}
	}
}

func TestMeaning(t *testing.T) {
	at := func(x, y, z float64) script.Target {
		return script.Target{Pose: &spatial.Target{Pose: kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: x, Y: y, Z: z}}}}
	}
	down := script.Jog{Space: script.World, Axes: []script.JogAxis{{Index: 2, Speed: -0.05}}, By: 0.001}
	for source, want := range map[string]script.Statement{
		"jog joint 2 -90deg/s for 1.5s":     script.Jog{Space: script.Joints, Axes: []script.JogAxis{{Joint: "2", Speed: -math.Pi / 2, Angular: true}}, For: 1.5},
		"jog Table x 1m/s rz 1rad/s":        script.Jog{Space: script.UserFrame, Frame: "Table", Axes: []script.JogAxis{{Speed: 1}, {Index: 5, Speed: 1, Angular: true}}},
		"jog world z -50mm/s by 1mm":        down,
		"jog world z 50mm/s by -1mm":        down,
		"jog world z -50mm/s by -1mm":       down,
		"JOG\tWorld Z −50 mm/s BY 1 MM # x": down,
		"\ufeffwait 500ms\r\n":              script.Wait{0.5},
		"movel 0.6 0.2 0.3 Speed = 250 mm/s blend=20mm": script.Move{
			Shape: script.LinearMove, To: at(0.6, 0.2, 0.3), Speed: script.Speed{Linear: 0.25}, Blend: 0.02,
		},
		"movec via to 1 2 3 speed=150%": script.Move{Shape: script.ArcMove, Via: script.Target{Point: "via"}, To: at(1, 2, 3), Speed: script.Speed{Fraction: 1}},
		"movej pose 1 2 3 config=up":    script.Move{Shape: script.JointMove, To: at(1, 2, 3), Config: "up"},
		"movej pick":                    script.Move{Shape: script.JointMove, To: script.Target{Point: "pick"}},
		"call Inner":                    script.Play{Program: "Inner"},
		"point rename a b":              script.Rename{script.Point, "a", "b"},
		"tool default":                  script.UseTool{},
		"expect FAULT Estop":            script.Expect{"fault", "estop"},
		"sim door closed":               script.SimSwitch{Switch: "door", On: true},
	} {
		if got := mustParse(t, source)[0].Statement; !reflect.DeepEqual(got, want) {
			t.Errorf("%q gives %+v, want %+v", source, got, want)
		}
	}
}

func TestStructure(t *testing.T) {
	lines := mustParse(t, "# title\r\rrepeat 2\rtry movel a&\rrepeat forever\rwait\rend\rend\rtry override 0%")
	outer := lines[0].Statement.(script.Repeat)
	if move := outer.Body[0]; outer.Count != 2 || move.Number != 4 || !move.Try || !move.Background {
		t.Errorf("the outer block is %+v", outer)
	}
	if inner := outer.Body[1].Statement.(script.Repeat); inner.Count != 0 || inner.Body[0].Number != 6 {
		t.Errorf("the inner block is %+v", inner)
	}
	if _, ok := lines[1].Statement.(script.Malformed); !ok {
		t.Errorf("a bad value under try gives %+v", lines[1].Statement)
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	for source, want := range map[string]string{
		"enable\nenabel":                   `line 2: unknown command "enabel"; did you mean "enable"?`,
		"try enabel":                       "unknown command",
		"try":                              "a command is missing",
		"movel 0,6 0,2 0,3":                "decimal comma",
		"wait 1,5 s":                       "decimal comma",
		"jog world x 1,5mm/s":              "decimal comma",
		"movel a speed=12,5%":              "decimal comma",
		"movel 0.6, 0.2, 0.3":              "separate values by spaces",
		"movel 600 200 300":                "write 600mm",
		"movel 0.6 nan 0.3":                "not a number",
		"movel 0.6 0.2":                    "X Y Z",
		"movel a speed=50":                 "needs its unit",
		"movel a speed=0%":                 "above zero",
		"movel a sped=1m/s":                `did you mean "speed"?`,
		"movel a blend=1mm blend=2mm":      "twice",
		"movec a b":                        `"to" is missing`,
		"jog world x 50 for 1s":            "write 50mm/s",
		"jog world x 50mm/s by 1":          "write 1mm",
		"jog world rx 50mm/s":              "angular speed is needed",
		"jog world x 1mm/s x 2mm/s":        "twice",
		"jog world x 1mm/s y 2mm/s by 1mm": "one axis",
		"jog x 50mm/s":                     "needs joint, world",
		"jog world x 1mm/s for -1s":        "not a time",
		"teach ../up":                      "cannot name a point",
		"teach <b>":                        "cannot name a point",
		"teach pi":                         "meaning of its own",
		"override 0.5%":                    "from 1% to 100%",
		"enable now":                       `"now" is not expected`,
		"repeat 2\nwait":                   `line 1: this "repeat" has no "end"`,
		"if 1\nwait":                       `line 1: this "if" has no "end"`,
		"if 1\nelse\nelse if 2\nend":       `line 3: the "if" on line 1 has had its "else"`,
		"while 1\nelse\nend":               `line 2: this "else" has no "if"`,
		"while 1\nend if":                  `"if" is not expected`,
		"if 1\nbreak\nend":                 "line 2: \"break\" stands outside any loop",
		"try if 1":                         "takes neither",
		"if\nend":                          "a value is missing",
		"for i from 1\nend":                `"to" is missing`,
		"set a-b = 1":                      "subtracts",
		"set and = 1":                      "meaning of its own",
		"set a 1":                          `"=" is missing`,
		"set a = 1,5mm":                    "decimal comma",
		`print "a`:                         "no closing quotation mark",
		"movel (1 +) 0 0":                  "a value is missing",
		"movel (1 0 0":                     `")" is missing`,
		"movel a offset 1mm":               "X Y Z",
		"movel 1 2 3 frame=tool":           `goes with "by" or "offset"`,
		"movej by 0 0 0 0 0 1deg":          "not the joints",
		"servo by 0 0 1mm":                 "cannot be relative",
		"play a from=0":                    "a line's number",
		"end":                              `has no "repeat"`,
		"repeat -1\nwait\nend":             "whole number",
		strings.Repeat("repeat 2\n", 99):   "nested at most",
		strings.Repeat("x", 5000):          "longer than",
	} {
		if _, errs := interp.Parse(source); len(errs) == 0 || !strings.Contains(errs[0].Error(), want) {
			t.Errorf("%.40q gives %v, want %q", source, errs, want)
		}
	}
}

// FuzzParse checks that any text gives either errors or statements, and that the text
// kept for a line means the same when it is read again.
func FuzzParse(f *testing.F) {
	for _, command := range interp.Lines {
		f.Add("repeat 2\ntry " + strings.Join(command.Examples, " &\n") + "\nend")
	}
	f.Add("for i from 0 to 3\nif not input(a)\nbreak\nelse if i\nmovel p offset (i * 1mm) 0 h frame=tool\nelse\nprint “#” i # x\nend\nend")
	f.Fuzz(func(t *testing.T, source string) {
		if lines, errs := interp.Parse(source); len(errs) == 0 {
			reparse(t, lines)
		}
	})
}

func reparse(t *testing.T, lines []script.Line) {
	for _, line := range lines {
		blocks := script.Blocks(line.Statement)
		for _, block := range blocks {
			reparse(t, block)
		}
		if _, jumps := line.Statement.(script.Jump); jumps || blocks != nil {
			continue
		}
		again := mustParse(t, line.Text+"\n")[0].Statement
		if line.Statement == nil || reflect.TypeOf(again) != reflect.TypeOf(line.Statement) {
			t.Fatalf("%q gives %+v, and then %+v", line.Text, line.Statement, again)
		}
	}
}
