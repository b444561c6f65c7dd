package client

import (
	"context"
	"errors"
	"net"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/api"
	"armd/internal/api/web/webtest"
)

func TestLinesRunThroughTheSocketWithoutAToken(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	run := func(line string) (result api.Result, err error) {
		d.During(func() { result, err = New(d.Socket).Run(t.Context(), line) })
		return result, err
	}
	// The second client is another process, yet shares the control that the first one's move holds.
	for _, line := range []string{"enable", "teach home", "movej 1 -1 1 0 1 0 speed=1% &", "override 50%"} {
		if _, err := run(line); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
	}
	if control := d.Cell.Status().Control; control == nil || control.Name != "the command line" {
		t.Errorf("control is with %v", control)
	}
	if result, err := run("point list"); err != nil || !strings.Contains(result.Output, "home") {
		t.Errorf("point list gave %+v, %v", result, err)
	}
	_, err := run("point show hom")
	if problem, ok := errors.AsType[*api.Problem](err); !ok || problem.Code != "not_found" || !strings.Contains(err.Error(), `"home"`) {
		t.Errorf("a misspelt name gave %v", err)
	}
}

func TestAnInterruptedMoveStops(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	d.Run("enable", "override 1%")
	ctx, interrupt := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { _, err := New(d.Socket).Run(ctx, "movej 3 -1 1 0 1 0 speed=1%"); ended <- err }()
	d.Await("the move", func(s api.Status) bool { return s.State == "moving" })
	interrupt()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("the interrupted line gave %v", err)
	}
	if status := d.Await("rest", func(s api.Status) bool { return s.State == "ready" }); status.Q[0] > 2.9 {
		t.Errorf("the move ran on to %v", status.Q)
	}
}

func TestASocketThatDoesNotAnswerIsExplained(t *testing.T) {
	socket := filepath.Join(t.TempDir(), "s")
	want := func(phrase string) {
		t.Helper()
		for _, line := range []string{"enable", "jog joint 1 1deg/s"} {
			if _, err := New(socket).Run(t.Context(), line); err == nil || !strings.Contains(err.Error(), phrase) || !strings.Contains(err.Error(), socket) {
				t.Errorf("%s gave %v, want %q", line, err, phrase)
			}
		}
	}
	want("armd demo")

	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			conn.Close()
		}
	}()
	want("went away")
}

func TestANamedSocketIsNeverTradedForAnother(t *testing.T) {
	t.Setenv(SocketVariable, "/nowhere/variable.sock")
	if byVariable, byFlag := findSocket(""), findSocket("flag.sock"); byVariable != "/nowhere/variable.sock" || byFlag != "flag.sock" {
		t.Errorf("found %q and %q", byVariable, byFlag)
	}
}

func TestTheStatusForPeople(t *testing.T) {
	status := api.Status{
		State: "fault", Reason: "feedback_lost", Message: "joint 2 is silent", Mode: "manual", Override: 0.25, Robot: "polar", Referenced: true,
		Q: []float64{-1.5707963, 0.25}, Position: [3]float64{0, -0.25, 1}, Rotation: [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
		SigmaMin: 0.01, SigmaSlow: 0.05, Period: 0.002, Cycles: 900, Overruns: 3,
		Drives:   []api.DriveStatus{{State: "off"}, {State: "unknown", Problem: "silent"}},
		Buses:    []api.BusStatus{{Name: "can0", Load: 0.72}},
		Switches: api.Switches{Enabling: true}, Outputs: map[string]bool{"lamp": false, "gripper": true},
	}
	const want = `state     fault
reason    feedback_lost: joint 2 is silent
mode      manual, override 25%
control   free
robot     polar
joints    -90.00°  250.00 mm
position  x 0.00 mm  y -250.00 mm  z 1000.00 mm
rotation  roll 0.00°  pitch 0.00°  yaw 0.00°
sigma_min 0.0100, near a singularity
switches  door open
outputs   gripper on, lamp off
drive 2   silent, unknown
bus       can0, load 72%
loop      500 Hz, 900 cycles, 3 overruns
`
	var got strings.Builder
	if err := WriteStatus(&got, &status, &api.Robot{Joints: []api.Joint{{Type: "revolute"}, {Type: "prismatic"}}}); err != nil || got.String() != want {
		t.Errorf("got %v\n%s", err, &got)
	}
}

func TestControlIsFreeWhenAJogReturns(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	for range 50 {
		var holder *api.Client
		d.During(func() {
			_, _ = New(d.Socket).Run(t.Context(), "jog joint 1 1deg/s by 1deg") // refused or late, it has taken control
			holder = d.Cell.Status().Control
		})
		if holder != nil {
			t.Fatalf("%s still has control", holder.Name)
		}
	}
}
