package interp

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"armd/internal/script"
	"armd/internal/script/expr"
)

// maxRemarks bounds each list in the report of a check.
const maxRemarks = 10

func (s *survey) gap(at place, why string) {
	remark := fmt.Sprintf("%s line %d: %s", at.program, at.Number, why)
	if len(s.gaps) < maxRemarks && !slices.Contains(s.gaps, remark) {
		s.gaps = append(s.gaps, remark)
	}
}

func (s *survey) doubt(at place, err error) {
	if !slices.ContainsFunc(s.doubts, func(d doubt) bool { return d.at.id() == at.id() }) {
		blamed := at.blame(err)
		blamed.Message = "if the inputs and registers lead there, " + blamed.Message
		s.doubts = append(s.doubts, doubt{at, blamed})
	}
}

// verdict judges the failures to which only some inputs lead. A move that was refused every time
// is an error. So is any other failure in a thorough check, except that of a relative move which
// has also passed: that is how a search ends whose sensor never answers.
func (s *survey) verdict() error {
	for _, d := range s.doubts {
		move, isMove := d.at.Statement.(script.Move)
		passed := s.planned[d.at.id()]
		search := passed && move.To.Relative()
		if isMove && !passed && !s.partial || s.thorough && !search {
			return d.err
		}
	}
	return nil
}

// report says how much of a program that has passed was checked.
func (s *survey) report(name string, programs map[string][]script.Line) string {
	var missed []string
	total := 0
	for _, program := range slices.Sorted(maps.Keys(programs)) {
		eachLine(programs[program], func(line script.Line) {
			if !isMoveLine(line.Statement) {
				return
			}
			total++
			if _, planned := s.planned[lineID{program, line.Number}]; !planned {
				missed = append(missed, fmt.Sprintf("%s line %d", program, line.Number))
			}
		})
	}
	lines := []string{fmt.Sprintf("the program %s can run from here", name), fmt.Sprintf("moves checked: %d of %[1]d", total)}
	if len(missed) > 0 || len(s.gaps) > 0 || len(s.doubts) > 0 {
		lines[0] = fmt.Sprintf("the program %s could be checked only in part, and nothing is wrong in that part", name)
		lines[1] = fmt.Sprintf("moves checked: %d of %d", total-len(missed), total)
	}
	if more := len(missed) - maxRemarks; more > 0 {
		missed = append(missed[:maxRemarks], fmt.Sprintf("and %d more", more))
	}
	if len(missed) > 0 {
		lines = append(lines, "not checked: "+strings.Join(missed, ", "))
	}
	if len(missed) > 0 && len(s.gaps) == 0 {
		lines = append(lines, "with the variables as they are now, the program does not come to those")
	}
	for _, d := range s.doubts[:min(len(s.doubts), maxRemarks)] {
		lines = append(lines, d.err.Error())
	}
	return strings.Join(append(lines, s.gaps...), "\n")
}

// eachLine visits lines and all within their blocks, in the order of the text.
func eachLine(lines []script.Line, visit func(script.Line)) {
	for _, line := range lines {
		visit(line)
		for _, block := range script.Blocks(line.Statement) {
			eachLine(block, visit)
		}
	}
}

func isMoveLine(statement script.Statement) bool {
	if computed, ok := statement.(script.Computed); ok {
		return slices.Contains([]script.Shape{script.JointMove, script.LinearMove, script.ArcMove}, script.Shape(computed.Command))
	}
	_, isMove := statement.(script.Move)
	return isMove
}

// forget makes every variable unknown that a program, or one that it calls, may set.
func (c *cursor) forget(program string, seen map[string]bool) {
	if seen[program] {
		return
	}
	seen[program] = true
	eachLine(c.scene.programs[program], func(line script.Line) {
		unknown := expr.Value{Knowledge: expr.Untyped}
		switch s := line.Statement.(type) {
		case script.Play:
			c.forget(s.Program, seen)
		case script.Set:
			c.setAhead(assignment{s.Name, unknown})
		case script.Keep:
			c.setAhead(assignment{s.Name, unknown})
		case script.For:
			c.setAhead(assignment{s.Name, unknown})
		}
	})
}
