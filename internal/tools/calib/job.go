package calib

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"armd/internal/config"
	"armd/internal/format/text"
)

// Job is a calibration from file to file.
type Job struct {
	Cell      *config.Cell
	Points    string // the CSV file, or "-" for Stdin
	Stdin     io.Reader
	Units     Units
	Keep      Keep
	Out, Plot string // the robot file and the SVG file to write
}

// PlotBeside is the usual name of the plot that goes with a robot file.
func PlotBeside(robotFile string) string {
	return strings.TrimSuffix(robotFile, ".toml") + ".svg"
}

// Run calibrates, and writes both files. A refusal leaves them as they were.
func (j *Job) Run() (*Result, error) {
	if filepath.Clean(j.Out) == filepath.Clean(j.Plot) {
		return nil, fmt.Errorf("%s cannot be both the robot file and the plot", j.Out)
	}
	if err := j.checkOutputs(j.Out, j.Plot); err != nil {
		return nil, err
	}
	name, content, err := j.read()
	if err != nil {
		return nil, err
	}
	points, skipped, err := ReadPoints(j.Cell.Robot, name, content, j.Units)
	if err != nil {
		return nil, err
	}
	result, err := Calibrate(j.Cell.Robot, points, j.Keep)
	if err != nil {
		return nil, &text.Error{File: name, Err: err}
	}
	if skipped != nil {
		result.Warnings = append(result.Warnings, "these rows have no measurement, and are passed over: "+listRows(skipped))
	}
	fitted := j.Cell.Arm
	fitted.Robot = result.Robot
	comment := fmt.Sprintf("Written by armd calibrate, from %q and %q.\n%s", filepath.Base(fitted.Source), filepath.Base(name), result.Summary())
	if err := text.WriteFile(j.Plot, result.Plot()); err != nil {
		return nil, err
	}
	return result, text.WriteFile(j.Out, []byte(fitted.RobotFile(comment)))
}

func (j *Job) read() (name, content string, err error) {
	if j.Points == "-" {
		content, err = text.Read("stdin", j.Stdin)
		return "stdin", content, err
	}
	content, err = text.ReadFile(j.Points)
	return j.Points, content, err
}

// checkOutputs keeps the measurements and the nominal robot from being written over.
func (j *Job) checkOutputs(outputs ...string) error {
	if slices.Contains([]string{".urdf", ".xacro", ".xml", ".csv"}, strings.ToLower(filepath.Ext(j.Out))) {
		return fmt.Errorf("the result is a robot file in TOML: end its name in .toml, not %s", filepath.Ext(j.Out))
	}
	for _, output := range outputs {
		if _, err := os.Stat(filepath.Dir(output)); err != nil {
			return text.IOError(filepath.Dir(output), err)
		}
		existing, err := os.Stat(output)
		if err == nil && existing.IsDir() {
			return fmt.Errorf("%s is a folder; name a file, such as %s", output, filepath.Join(output, "fit.toml"))
		}
		for _, input := range append([]string{j.Points, j.Cell.Path}, j.Cell.Files...) {
			if info, err := os.Stat(input); err == nil && os.SameFile(info, existing) {
				return fmt.Errorf("%s is an input of this calibration; write the result to another file", output)
			}
		}
	}
	return nil
}

func listRows(rows []int) string {
	const most = 20
	var words []string
	for _, row := range rows[:min(len(rows), most)] {
		words = append(words, strconv.Itoa(row))
	}
	if len(rows) > most {
		words = append(words, fmt.Sprintf("and %d more", len(rows)-most))
	}
	return strings.Join(words, ", ")
}
