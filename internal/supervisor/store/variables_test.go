package store

import (
	"os"
	"testing"

	"armd/internal/kin"
	"armd/internal/script/expr"
)

var corner = Point{
	Robot: "ur10", Joints: []float64{0.5, -1.5}, Pose: kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.6}},
	Frame: "table", FrameThen: kin.Pose{R: kin.FromRPY(0, 0, 0.5), P: kin.Vec3{X: 0.5}},
}

func TestFrozenSamplesOfAVariableAndOfAPointInAFrame(t *testing.T) {
	s, err := Borrow("testdata/v1")
	must(t, err)
	defer s.Close()
	wantValue(t, &s.Variables, "feed", expr.Value{SI: 0.25, Dimension: expr.Dimension{0, 1, 0, -1}})
	wantValue(t, &s.Points, "corner", corner)
}

func TestFileThatIsCutShortIsNeverAnotherValue(t *testing.T) {
	for _, name := range []string{"variables/feed.toml", "points/corner.toml"} {
		whole, err := os.ReadFile("testdata/v1/" + name)
		must(t, err)
		for end := range len(whole) - 1 {
			_, notVariable := decodeVariable(string(whole[:end]))
			if _, notPoint := decodePoint(string(whole[:end])); notVariable == nil || notPoint == nil {
				t.Errorf("%q is taken for a whole file", whole[:end])
			}
		}
	}
}

// FuzzVariable checks that any file is refused, or gives a value that is written and read back unchanged.
func FuzzVariable(f *testing.F) {
	for _, v := range []expr.Value{{SI: 24}, {SI: -1e21}, {SI: 123456789012345678}, {SI: 0.07, Percent: true}, {SI: 0.1 + 0.2, Dimension: expr.Dimension{1, 2, -1, 3}}} {
		if again, err := decodeVariable(encodeVariable(v)); err != nil || again != v {
			f.Errorf("%+v reads back as %+v (%v)", v, again, err)
		}
		f.Add(encodeVariable(v))
	}
	f.Fuzz(func(t *testing.T, content string) {
		if v, err := decodeVariable(content); err == nil {
			if again, err := decodeVariable(encodeVariable(v)); err != nil || again != v {
				t.Fatalf("%q gives %+v, and then %+v (%v)", content, v, again, err)
			}
		}
	})
}
