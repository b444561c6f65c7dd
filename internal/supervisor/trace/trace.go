// Package trace writes the controller's cycles as CSV, one row each, with every number
// at full precision. Dry runs and incident records share the format.
package trace

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"time"

	"armd/internal/control"
)

// A Writer writes one trace.
type Writer struct {
	// Origin is the core's time at which the column t is zero.
	Origin time.Duration

	out    *bufio.Writer
	joints int
	torque bool
	cells  []number // one for each numeric column after t
}

// number remembers a column's last value as text. Most values repeat while the arm
// rests, and formatting them would take longer than the cycle itself.
type number struct {
	value float64
	text  []byte
}

func (n *number) appendTo(row []byte, value float64) []byte {
	if value != n.value || n.text == nil {
		n.value, n.text = value, strconv.AppendFloat(n.text[:0], value, 'g', -1, 64)
	}
	return append(append(row, ','), n.text...)
}

// NewWriter starts a trace of an arm with this many joints. Call Flush at its end.
func NewWriter(out io.Writer, joints int) *Writer { return newWriter(out, joints, false) }

// NewTorqueWriter is NewWriter with further columns, for the torques that the motors report.
func NewTorqueWriter(out io.Writer, joints int) *Writer { return newWriter(out, joints, true) }

func newWriter(out io.Writer, joints int, torque bool) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 64<<10), joints: joints, torque: torque, cells: make([]number, 4*joints+7)}
	each := func(column string) (names string) {
		for joint := range joints {
			names += fmt.Sprintf(",%s_%d", column, joint+1)
		}
		return names
	}
	header := "t,state,reason" + each("cmd") + each("act") + ",sigma_min,limiter,x,y,z,mode,act_x,act_y,act_z" + each("correction")
	if torque {
		header += each("torque")
	}
	_, _ = w.out.WriteString(header + "\n") // the buffer has room
	return w
}

// Write adds one cycle's row.
func (w *Writer) Write(s *control.Status) error {
	row := strconv.AppendFloat(w.out.AvailableBuffer(), float64(s.Time-w.Origin)/1e9, 'f', -1, 64)
	word := func(text string) { row = append(append(row, ','), text...) }
	cells := w.cells
	numbers := func(values ...float64) {
		for i, value := range values {
			row = cells[i].appendTo(row, value)
		}
		cells = cells[len(values):]
	}
	word(string(s.State()))
	word(s.Cause.Reason.String())
	numbers(s.Target[:w.joints]...)
	numbers(s.Actual[:w.joints]...)
	numbers(s.SigmaMin)
	word(s.Report.Limit.Limiter.String())
	numbers(s.Pose.P.X, s.Pose.P.Y, s.Pose.P.Z)
	word(s.Mode.String())
	numbers(s.ActualTool.X, s.ActualTool.Y, s.ActualTool.Z)
	numbers(s.Correction[:w.joints]...)
	for j := 0; j < w.joints && w.torque; j++ {
		numbers(s.Drives[j].Torque)
	}
	_, err := w.out.Write(append(row, '\n'))
	return err
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }
