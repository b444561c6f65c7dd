package incident

import (
	"fmt"
	"io"
	"log/slog"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/control/narrate"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/safety"
	"armd/internal/supervisor/trace"
	"armd/internal/version"
)

const (
	before      = 10 * time.Second       // what an incident shows before its fault
	after       = 100 * time.Millisecond // and after the arm is switched off
	longestStop = 20 * time.Second       // an arm that takes longer to get there is saved as it is
	backlog     = 8                      // incidents that may wait for the disk; more are dropped
)

// A Recorder remembers the last seconds, and saves them when a fault arises.
// One goroutine calls its methods, and none of them but Close waits for the disk.
type Recorder struct {
	// Program, if set, gives the chain of calls of the program that runs as a fault arises.
	Program func() api.Calls

	cell     *config.Cell
	narrator *narrate.Narrator
	log      *slog.Logger

	history  []cycle // only ever appended to and cut at the front, so the writer may share it
	faults   uint32
	open     []record      // faults whose stop is not over
	lastBusy time.Duration // the newest cycle of a fault's arising or of its stop

	queue chan record
	saved chan struct{}
}

// cycle is what an incident needs of one status, at a tenth of the size.
type cycle struct {
	time           time.Duration
	phase          safety.Phase
	mode           safety.Mode
	reason         safety.Reason
	limiter        motion.Limiter
	target, actual kin.Joints
	sigmaMin       float64
	position       kin.Vec3
	actualTool     kin.Vec3
	correction     kin.Joints
	frames         packedFrames
}

// record is one incident in memory.
type record struct {
	summary Summary
	faultAt time.Duration
	cycles  []cycle
}

// NewRecorder returns the black box of a cell. It reports to log what it saves, or cannot.
func NewRecorder(store *Store, cell *config.Cell, log *slog.Logger) *Recorder {
	r := newRecorder(cell, log)
	go r.write(store)
	return r
}

func newRecorder(cell *config.Cell, log *slog.Logger) *Recorder {
	return &Recorder{
		cell: cell, narrator: narrate.New(new(cell.Control())), log: log,
		queue: make(chan record, backlog), saved: make(chan struct{}),
	}
}

// Add takes in one cycle, with its frames.
func (r *Recorder) Add(s *control.Status, frames []control.Traffic) {
	r.history = append(r.history, cycle{
		s.Time, s.Phase, s.Mode, s.Cause.Reason, s.Report.Limit.Limiter,
		s.Target, s.Actual, s.SigmaMin, s.Pose.P, s.ActualTool, s.Correction, pack(frames),
	})
	if s.Faults != r.faults {
		r.faults, r.lastBusy = s.Faults, s.Time
		r.begin(s.Cause.Reason.String(), r.narrator.Reason(s))
	}
	if s.Cause.Reason.IsFault() && !s.Off && s.Support != control.Holding {
		r.lastBusy = s.Time
	}
	if len(r.open) > 0 && (s.Time-r.lastBusy >= after || s.Time-r.open[0].faultAt >= longestStop) {
		r.finish()
	}
	if len(r.open) == 0 {
		r.history = since(r.history, s.Time-before)
	}
}

// Save records a failure that the core cannot report, such as its own end.
func (r *Recorder) Save(reason, message string) {
	if len(r.history) > 0 {
		r.begin(reason, message)
		r.finish()
	}
}

// Close saves what is still open, and waits that long for the disk.
func (r *Recorder) Close(patience time.Duration) {
	r.finish()
	close(r.queue)
	select {
	case <-r.saved:
	case <-time.After(patience):
		r.log.Error("an incident was not saved, because the disk does not answer")
	}
}

func (r *Recorder) begin(reason, message string) {
	now := r.history[len(r.history)-1].time
	var program api.Calls
	if r.Program != nil {
		program = r.Program()
	}
	r.open = append(r.open, record{faultAt: now, summary: Summary{
		Time: time.Now().UTC().Truncate(time.Millisecond), Reason: reason, Message: message, FaultAt: float64(now) / 1e9,
		Robot: r.cell.Robot.Name, ArmdVersion: version.Current().String(),
		ConfigFile: r.cell.Path, Configuration: r.cell.Text, Program: program,
	}})
}

func (r *Recorder) finish() {
	for _, record := range r.open {
		record.cycles = since(r.history, record.faultAt-before)
		record.summary.Cycles = len(record.cycles)
		select {
		case r.queue <- record:
		default:
			r.log.Error("an incident was not saved, because the disk is behind", "reason", record.summary.Reason)
		}
	}
	r.open = nil
}

// since drops the cycles before start, but for the last of them: after a long stall it is all that shows where the arm was.
func since(cycles []cycle, start time.Duration) []cycle {
	for len(cycles) > 1 && cycles[1].time <= start {
		cycles = cycles[1:]
	}
	return cycles
}

func (r *Recorder) write(store *Store) {
	defer close(r.saved)
	for record := range r.queue {
		id, err := store.save(record.summary,
			func(w io.Writer) error { return r.writeTrace(w, &record) },
			func(w io.Writer) error { return r.writeFrames(w, &record) })
		if id != "" {
			r.log.Info("incident saved in " + store.Path(id))
		}
		if err != nil {
			r.log.Error(fmt.Sprintf("cannot store an incident: %v; check the state folder's disk", err), "reason", record.summary.Reason)
		}
	}
}

func (r *Recorder) writeTrace(w io.Writer, record *record) error {
	rows := trace.NewWriter(w, len(r.cell.Robot.Joints))
	var s control.Status
	for i := range record.cycles {
		c := &record.cycles[i]
		s.Time, s.Phase, s.Mode, s.Cause.Reason, s.Report.Limit.Limiter = c.time, c.phase, c.mode, c.reason, c.limiter
		s.Target, s.Actual, s.SigmaMin, s.Pose.P = c.target, c.actual, c.sigmaMin, c.position
		s.ActualTool, s.Correction = c.actualTool, c.correction
		if err := rows.Write(&s); err != nil {
			return err
		}
	}
	return rows.Flush()
}

// writeFrames dates each frame by the cycle that read or sent it.
func (r *Recorder) writeFrames(w io.Writer, record *record) error {
	for i := range record.cycles {
		c := &record.cycles[i]
		at := record.summary.Time.Add(c.time - record.faultAt)
		stamp := fmt.Sprintf("(%010d.%06d) ", at.Unix(), at.Nanosecond()/1e3)
		for bus, frame := range c.frames.all {
			if _, err := io.WriteString(w, stamp+r.cell.Drives.Buses[bus].Interface+" "+frame.String()+"\n"); err != nil {
				return err
			}
		}
	}
	return nil
}
