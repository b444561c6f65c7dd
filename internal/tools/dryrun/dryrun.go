// Package dryrun runs a script on a virtual cell, and reports on it as `armd dryrun` does.
package dryrun

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/store"
	"armd/internal/supervisor/trace"
)

// Options says what to run.
type Options struct {
	Cell   *config.Cell
	Start  *kin.Joints // nil for the arm's working pose
	Name   string      // of the script's file, for messages
	Script string
	State  string // a state folder to read, or empty
	Trace  string // the file to write, or empty

	Peer        string        // a shell command that plays the drives, or empty for the simulated ones
	PeerTimeout time.Duration // how long it may take over one answer, on the real clock
}

// Run writes what the script prints and where it leaves the arm to results, and its notes to messages.
// The trace is complete even if the script fails.
func Run(ctx context.Context, o Options, results, messages io.Writer) (err error) {
	stored := store.Memory()
	if o.State != "" {
		if stored, err = store.Borrow(o.State); err != nil {
			return err
		}
	}
	defer stored.Close()

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	rec := recorder{failed: cancel}
	if err := rec.open(o); err != nil {
		return err
	}
	defer func() { err = rec.close(err) }()

	cell := supervisor.VirtualOptions{Cell: o.Cell, Store: stored, Folder: filepath.Dir(o.Name), Start: o.Start, Observe: rec.observe}
	if o.Peer == "" {
		return play(ctx, o, cell, &rec, results, messages)
	}
	if cell.Start = nil; o.Start != nil {
		fmt.Fprintln(messages, "armd: warning: --start has no effect, since the peer says where the arm is")
	}
	messages = &sharedWriter{to: messages}
	p, err := startPeer(ctx, o.Peer, len(o.Cell.Drives.Buses), cmp.Or(o.PeerTimeout, DefaultPeerTimeout), messages)
	if err != nil {
		return err
	}
	cell.Peer = p
	return cmp.Or(play(ctx, o, cell, &rec, results, messages), p.close(ctx))
}

func play(ctx context.Context, o Options, cell supervisor.VirtualOptions, rec *recorder, results, messages io.Writer) error {
	v, err := supervisor.NewVirtual(cell)
	if err != nil && ctx.Err() != nil {
		return errors.New("the dry run was interrupted before the drives had come up")
	} else if err != nil {
		return err
	}
	for _, warning := range slices.Concat(o.Cell.Warnings, v.Warnings()) {
		fmt.Fprintln(messages, "armd: warning:", warning)
	}
	err = v.Play(ctx, o.Script, func(m interp.Message) {
		if m.Output {
			fmt.Fprintln(results, m.Text)
		} else {
			fmt.Fprintf(messages, "armd: %s:%d: %s\n", o.Name, m.Line, m.Text)
		}
	})
	elapsed := (rec.last.Time - rec.origin).Seconds()
	if v.Rig.Err() != nil && ctx.Err() == nil {
		return v.Rig.Err()
	} else if failure, ok := errors.AsType[*api.Error](err); ok {
		return fmt.Errorf("%s:%d: %w\narmd: the script stopped at line %[2]d", o.Name, failure.ScriptLine, failure)
	} else if err != nil {
		return fmt.Errorf("the dry run was interrupted after %.3f s of virtual time", elapsed)
	}
	fmt.Fprintf(results, "done in %.3f s of virtual time; the arm is %s\n", elapsed, describeState(rec.last))
	fmt.Fprintln(results, "joints   ", spatial.FormatJoints(o.Cell.Robot, &rec.last.Target, 3))
	fmt.Fprintln(results, "position ", spatial.FormatPosition(rec.last.Pose.P, 3))
	fmt.Fprintln(results, "rotation ", spatial.FormatRotation(rec.last.Pose.R, 3))
	return nil
}

func describeState(s *control.Status) string {
	if s.Cause.Reason.IsFault() {
		return fmt.Sprintf("in %s %s", s.State(), s.Cause.Reason)
	}
	return string(s.State())
}

// A recorder sees every cycle, and writes the trace if there is one.
type recorder struct {
	origin time.Duration
	last   *control.Status

	file   *os.File
	trace  *trace.Writer
	err    error
	failed func() // ends the run, which is of no use without its trace
}

func (r *recorder) open(o Options) (err error) {
	if o.Trace == "" {
		return nil
	}
	if target, err := os.Stat(o.Trace); err == nil {
		for _, input := range []string{o.Name, o.Cell.Path, o.Cell.Source} {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) && target.Mode().IsRegular() {
				return fmt.Errorf("the trace would overwrite %s, which this run reads: choose another file", input)
			}
		}
	}
	if r.file, err = os.Create(o.Trace); err != nil {
		return fmt.Errorf("the trace cannot be written: %w", err)
	}
	newWriter := trace.NewWriter
	if new(o.Cell.Control()).TakesTorque() {
		newWriter = trace.NewTorqueWriter
	}
	r.trace = newWriter(r.file, len(o.Cell.Robot.Joints))
	return nil
}

func (r *recorder) observe(s *control.Status) {
	if r.last == nil {
		r.origin = s.Time
	}
	if r.last = s; r.trace == nil || r.err != nil {
		return
	}
	r.trace.Origin = r.origin
	if r.err = r.trace.Write(s); r.err != nil {
		r.failed()
	}
}

// close finishes the trace, and returns its failure in place of the run's outcome.
func (r *recorder) close(outcome error) error {
	if r.file == nil {
		return outcome
	}
	if err := cmp.Or(r.err, r.trace.Flush(), r.file.Close()); err != nil {
		return fmt.Errorf("the trace cannot be written: %w", err)
	}
	return outcome
}
