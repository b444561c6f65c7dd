package commission

import (
	_ "embed" // for the template
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/template"

	"github.com/BurntSushi/toml"

	"armd/configs"
	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/format/units"
	"armd/internal/kin"
)

//go:embed draft.toml.tmpl
var draftSource string

var draftTemplate = template.Must(template.New("draft").Funcs(template.FuncMap{
	"quote":  quote,
	"number": func(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) },
}).Parse(draftSource))

// draftView is what the template is given.
type draftView struct {
	Robot, Base, Tip string
	Rate             float64
	MarkedPose       string
	Limits           []limitsView
	Buses            []busView
	Drives           []driveView
	Spare            []drives.Node
}

type limitsView struct {
	Name   string
	Values [][2]string // key, value
}

type busView struct {
	drives.Bus
	Load float64 // percent
}

type driveView struct {
	drives.Drive
	Number                int
	Found                 drives.Node
	VariantKey            string
	Counted, Homes, Slide bool
	FirstToHome           bool
}

// Text is the draft as a commented cell file that is to stand in the given folder.
func (d *Draft) Text(folder string) (string, error) {
	robot, err := d.robotFrom(folder)
	if err != nil {
		return "", err
	}
	view := draftView{Robot: robot, Base: d.Arm.Base, Tip: d.Arm.Tip, Rate: 1 / d.Drives.Period.Seconds(), Spare: d.Spare}
	for b, bus := range d.Drives.Buses {
		view.Buses = append(view.Buses, busView{bus, 100 * protocols.Budget(&d.Drives, b).Load()})
	}
	var marks []string
	for j := range d.Drives.Drives {
		joint := &d.Arm.Robot.Joints[j]
		drive := d.driveView(j)
		drive.FirstToHome = drive.Homes && !slices.ContainsFunc(view.Drives, func(v driveView) bool { return v.Homes })
		view.Drives = append(view.Drives, drive)
		marks = append(marks, quote(spell(min(max(0, joint.Min), joint.Max), joint, 0)))
		if keys := d.Arm.AssumedKeys(j); len(keys) > 0 {
			view.Limits = append(view.Limits, assumedLimits(joint, keys))
		}
	}
	view.MarkedPose = strings.Join(marks, ", ")
	var text strings.Builder
	err = draftTemplate.Execute(&text, view)
	return text.String(), err
}

// Save writes the draft to a new file.
func (d *Draft) Save(path string) error {
	text, err := d.Text(filepath.Dir(path))
	if err != nil {
		return err
	}
	return SaveCell(path, text)
}

// SaveCell writes a cell's text to a new file.
func SaveCell(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists, and may hold your work: remove it, or choose another name", path)
	}
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// robotFrom names the robot as a file in folder must: by a relative path if it lies within, else by an absolute one.
func (d *Draft) robotFrom(folder string) (string, error) {
	if _, builtIn := configs.Robot(d.Arm.Source); builtIn {
		return d.Arm.Source, nil
	}
	path, err := filepath.Abs(d.Arm.Source)
	if err != nil || folder == "" {
		return path, err
	}
	if folder, err = filepath.Abs(folder); err != nil {
		return "", err
	}
	if relative, err := filepath.Rel(folder, path); err == nil && filepath.IsLocal(relative) {
		return "./" + relative, nil // which no built-in name can be mistaken for
	}
	return path, nil
}

func (d *Draft) driveView(j int) driveView {
	drive, found := d.Drives.Drives[j], d.Nodes[j]
	protocol := protocols.Find(drive.Protocol)
	return driveView{
		Drive: drive, Number: j + 1, Found: found, VariantKey: protocol.VariantKey,
		Counted: protocol.CountsPerTurn == 0, Homes: slices.Contains(found.Modes, "homing"),
		Slide: d.Arm.Robot.Joints[j].Type == kin.Prismatic,
	}
}

func assumedLimits(joint *kin.Joint, keys []string) limitsView {
	values := map[string]string{
		"min": spell(joint.Min, joint, 0), "max": spell(joint.Max, joint, 0), "velocity": spell(joint.Velocity, joint, 1),
		"acceleration": spell(joint.Acceleration, joint, 2), "jerk": spell(joint.Jerk, joint, 3),
	}
	limits := limitsView{Name: joint.Name}
	for _, key := range keys {
		limits.Values = append(limits.Values, [2]string{key, values[key]})
	}
	return limits
}

// spell writes a joint's position, or one of its time derivatives, with its unit.
func spell(value float64, joint *kin.Joint, derivative int) string {
	kind := units.Angle
	if joint.Type == kin.Prismatic {
		kind = units.Length
	}
	for range derivative {
		kind = kind.Rate()
	}
	return units.Spell(value, kind)
}

// quote makes a TOML string, on one line, of any text.
func quote(text string) string {
	quoted, _ := toml.Marshal(text) // a string cannot fail
	return string(quoted)
}
