// Package simtest lets a test be the master of one simulated drive, in frames spelled as candump logs them.
package simtest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/sim"
)

// Watchdog is the time that an ODrive is set up with.
const Watchdog = 100 * time.Millisecond

// Bench is one drive on a wire that takes no time. Its joint goes from -3 to 3 rad, at 2 rad/s and 10 rad/s².
type Bench struct {
	*sim.World
	T *testing.T
}

// New switches a drive on, with its joint at position.
func New(t *testing.T, drive drives.Drive, position float64) *Bench {
	t.Helper()
	robot := &kin.Robot{Joints: []kin.Joint{{Min: -3, Max: 3, Velocity: 2, Acceleration: 10}}}
	cfg := &drives.Config{Watchdog: Watchdog, Buses: []drives.Bus{{QueueLength: 10}}, Drives: []drives.Drive{drive}}
	cell, err := sim.NewWorld(robot, cfg, kin.Joints{position})
	if err != nil {
		t.Fatal(err)
	}
	return &Bench{World: cell, T: t}
}

// Frame reads "601#4000100000000000" or "701#R". Spaces may part the bytes.
func Frame(t testing.TB, text string) drives.Frame {
	t.Helper()
	var parsed can.Frame
	if err := parsed.UnmarshalString(strings.ReplaceAll(text, " ", "")); err != nil {
		t.Fatal(err)
	}
	f := drives.Frame{ID: parsed.ID, Len: parsed.Length}
	copy(f.Data[:], parsed.Data[:])
	if parsed.IsRemote {
		f.ID |= drives.FlagRemote
	}
	if parsed.IsExtended {
		f.ID |= drives.FlagExtended
	}
	return f
}

// Send gives the drive some frames, and returns what it answers at once.
func (b *Bench) Send(frames ...string) (heard []string) {
	b.T.Helper()
	for _, text := range frames {
		var tx drives.Sent
		tx[0].Add(Frame(b.T, text))
		b.Transmit(&tx)
		heard = append(heard, b.step(0)...)
	}
	return heard
}

// Run lets time pass, sending the frames every millisecond, and returns what the drive sent.
func (b *Bench) Run(duration time.Duration, frames ...string) (heard []string) {
	b.T.Helper()
	for range duration / time.Millisecond {
		heard = slices.Concat(heard, b.Send(frames...), b.step(time.Millisecond))
	}
	return heard
}

func (b *Bench) step(by time.Duration) (heard []string) {
	b.Advance(b.Now() + by)
	b.Advance(b.Now()) // the wire carries what the drive's timers have just sent
	var rx drives.Received
	b.Receive(&rx)
	for _, f := range rx[0].Frames[:rx[0].N] {
		heard = append(heard, f.String())
	}
	return heard
}

// Cause does something to the drive.
func (b *Bench) Cause(kind sim.Kind, value float64) {
	b.T.Helper()
	if action := (sim.Action{Kind: kind, Value: value}); !b.Apply(action) {
		b.T.Fatalf("%v was refused", action)
	}
}

// Expect requires that exactly these frames were heard.
func (b *Bench) Expect(heard []string, want ...string) {
	b.T.Helper()
	same := func(got, want string) bool { return got == strings.ReplaceAll(want, " ", "") }
	if !slices.EqualFunc(heard, want, same) {
		b.T.Errorf("at %v the drive sent %q, want %q", b.Now(), heard, want)
	}
}

// From keeps the frames that have one identifier, such as "181".
func From(id string, heard []string) []string {
	return slices.DeleteFunc(slices.Clone(heard), func(f string) bool { return !strings.HasPrefix(f, id+"#") })
}
