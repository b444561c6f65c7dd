package incident

import (
	"bytes"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/sim/rig"
	"armd/internal/supervisor/trace"
	"armd/internal/testkit/arms"
)

// bench is a simulated arm under a recorder, with a full trace of its own to compare with.
type bench struct {
	*rig.Rig
	recorder *Recorder
	log      bytes.Buffer
	rows     *trace.Writer
	trace    bytes.Buffer
	frames   []int // in each cycle
	lastID   uint64
	now      time.Duration
}

func newBench(t *testing.T) *bench {
	t.Helper()
	cell := config.SimulatedCell(arms.Load(t, "ur10"))
	cell.Path, cell.Text = "cell.toml", `robot = "ur10" # <b>`
	r, err := rig.New(cell.Control(), kin.NewChain(cell.Robot).WorkingPose())
	if err != nil {
		t.Fatal(err)
	}
	b := &bench{Rig: r, now: r.Start().Time}
	b.recorder, b.rows = newRecorder(cell, slog.New(slog.NewTextHandler(&b.log, nil))), trace.NewWriter(&b.trace, 6)
	return b
}

// run gives one command, and then heartbeats for the rest of the time.
func (b *bench) run(op control.Op, duration time.Duration) {
	for end := b.now + duration; b.now < end; op = control.Heartbeat {
		b.lastID++
		b.Send(&control.Command{ID: b.lastID, Op: op, Issued: b.now})
		s := b.Step()
		var frames control.TrafficList
		b.Core.LogTraffic(&frames)
		b.now, b.frames = s.Time, append(b.frames, len(frames))
		_ = b.rows.Write(s)
		b.recorder.Add(s, frames)
	}
}

func (b *bench) faultAndRecover() {
	b.Apply(rig.EStop(true))
	b.run(control.Heartbeat, 500*time.Millisecond)
	b.Apply(rig.EStop(false))
	b.run(control.Heartbeat, 100*time.Millisecond)
	b.run(control.Reset, time.Second)
}

// saveIn lets the disk, which has been stuck so far, do its work.
func (b *bench) saveIn(dir string) *Store {
	store := NewStore(dir)
	go b.recorder.write(store)
	b.recorder.Close(time.Hour)
	_ = b.rows.Flush()
	return store
}

func TestAnIncidentHoldsTenSecondsAndTheStop(t *testing.T) {
	b := newBench(t)
	b.run(control.Enable, 12*time.Second)
	b.faultAndRecover()
	store := b.saveIn(t.TempDir())

	summary := wantListed(t, store, "000001-estop")[0]
	if !strings.Contains(summary.Message, "emergency stop") || summary.Configuration != `robot = "ur10" # <b>` || !strings.Contains(summary.ArmdVersion, "commit") {
		t.Errorf("summary: %+v", summary)
	}
	all, rows := slices.Collect(strings.Lines(b.trace.String())), slices.Collect(strings.Lines(readFile(t, store, "1", TraceFile)))
	first := slices.Index(all, rows[1])
	if rows[0] != all[0] || first < 0 || !slices.Equal(rows[1:], all[first:first+summary.Cycles]) {
		t.Fatalf("the trace is no piece of the full one; it begins:\n%s%s", rows[0], rows[1])
	}
	start, _ := strconv.ParseFloat(strings.Split(rows[1], ",")[0], 64)
	if math.Abs(summary.FaultAt-start-10) > 1e-9 || !strings.Contains(rows[10_000], ",ready,") || !strings.Contains(rows[10_001], ",estop,") {
		t.Errorf("the trace starts at %v and the fault is at %v, between\n%s%s", start, summary.FaultAt, rows[10_000], rows[10_001])
	}
	if stop := len(rows) - 10_001; stop < 120 || !strings.Contains(rows[len(rows)-1], ",fault,") {
		t.Errorf("%d rows follow the fault: too few for the brakes' 20 ms and 100 ms more", stop)
	}

	want, candump := 0, regexp.MustCompile(`^\(\d{10}\.\d{6}\) sim[01] [0-9A-F]{3}#([0-9A-F]{2}){0,8}\n$`)
	for _, count := range b.frames[first-1:][:summary.Cycles] {
		want += count
	}
	frames := slices.Collect(strings.Lines(readFile(t, store, "1", FramesFile)))
	if len(frames) != want {
		t.Errorf("%d frames are logged, of %d", len(frames), want)
	}
	for _, line := range frames {
		if !candump.MatchString(line) {
			t.Fatalf("candump would not write %q", line)
		}
	}
}

func TestAStuckDiskCostsIncidentsAndNoTime(t *testing.T) {
	b := newBench(t)
	for range backlog + 2 {
		b.faultAndRecover()
	}
	if dropped := strings.Count(b.log.String(), "the disk is behind"); dropped != 2 || len(b.recorder.queue) != backlog {
		t.Errorf("%d incidents wait, and the log has:\n%s", len(b.recorder.queue), &b.log)
	}
	if kept := len(b.recorder.history); kept > 10_001 {
		t.Errorf("the recorder keeps %d cycles", kept)
	}
}

func TestAFaultJustBeforeTheExitIsSaved(t *testing.T) {
	b := newBench(t)
	b.Apply(rig.EStop(true))
	b.run(control.Heartbeat, 30*time.Millisecond)
	b.recorder.Save("core_lost", "the core ended")
	wantListed(t, b.saveIn(t.TempDir()), "000002-core_lost", "000001-estop")
}

func TestAnUnwritableFolderIsLogged(t *testing.T) {
	b, file := newBench(t), filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(file, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	b.faultAndRecover()
	b.saveIn(file)
	if !strings.Contains(b.log.String(), "cannot store an incident") {
		t.Errorf("the log has:\n%s", &b.log)
	}
}

func TestAVersion1IncidentStillReads(t *testing.T) {
	got := wantListed(t, NewStore("testdata/v1"), "000007-estop")[0]
	when := time.Date(2026, 3, 1, 12, 30, 5, 250e6, time.UTC)
	if got.Reason != "estop" || !got.Time.Equal(when) || got.FaultAt != 61.5 || got.Cycles != 2 || got.Robot != "ur10" ||
		got.ConfigFile != "/etc/armd/cell.toml" || got.Configuration == "" || got.ArmdVersion == "" || got.Message == "" {
		t.Errorf("read %+v", got)
	}
}
