package web_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"

	"armd/internal/api"
	"armd/internal/kin"
)

func TestServoTakesJointsAndTwistsInAFrame(t *testing.T) {
	d := startEnabled(t)
	d.Run("frame set table 0 0 0 0 0 90deg")
	s, goal := d.openStream("rate=0"), slices.Clone(d.Cell.Status().Target)
	goal[0] += 0.05
	d.Await("the joints", func(status api.Status) bool {
		s.send(api.Request{Type: api.TypeServo, Joints: goal, Time: &status.Time})
		return math.Abs(status.Q[0]-goal[0]) < 1e-5
	})
	from := d.position()
	d.Await("the twist", func(status api.Status) bool {
		s.send(api.Request{Type: api.TypeServo, Twist: []float64{0.1, 0, 0, 0, 0, 0}, Frame: "table"})
		return status.Position[1] > from.Y+0.02
	})
	if way := d.position().Sub(from).Unit(); way.Sub(kin.UnitY).Norm() > 0.01 {
		t.Errorf("the tool went along %v", way)
	}
}

func TestBadSetpointsAreRefusedAndMoveNothing(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	const pose, joints = `"position":[0.6,0.1,0.3]`, `"joints":[1,-1,1,-1,-1,0]`
	for fields, want := range map[string]string{
		pose + "," + joints:                      "give one of them",
		joints + `,"twist":[1,0,0,0,0,0]`:        "give one of them",
		`"joints":[1,2]`:                         "6, not 2",
		`"joints":[1,null,1,-1,-1,0]`:            "null",
		`"joints":[NaN,-1,1,-1,-1,0]`:            "cannot be read",
		`"joints":[0,-90,90,-90,-90,0]`:          "in radians",
		`"twist":[1,0,0]`:                        "six numbers",
		`"twist":[1,0,0,0,0,0],"frame":"absent"`: "absent",
		pose + `,"time":null`:                    "not null",
		pose + `,"time":1.7e18`:                  "in seconds",
		pose + `,"time":1,"delay":50`:            "from 0 to 0.5",
		pose + `,"delay":0.1`:                    `with a "time"`,
		pose + `,"frame":"tool"`:                 "for a twist",
		pose + `,"gripper":0.02`:                 "no gripper",
	} {
		must(t, s.conn.Write(t.Context(), websocket.MessageText, fmt.Appendf(nil, `{"type":"servo","seen":%v,%s}`, d.Cell.Time(), fields)))
		if problem := s.next(api.TypeReply).Error; problem == nil || !strings.Contains(problem.Message, want) {
			t.Errorf("%s gave %v, want %q", fields, problem, want)
		}
	}
	d.staysStill()
}

func TestStatesComeAtTheirRateAndNoCycleTwice(t *testing.T) {
	d := startEnabled(t)
	for rate, step := range map[string]float64{"1e6": 0.001, "250": 0.004} {
		s := d.openStream("rate=0&state=" + rate)
		d.Advance(30 * time.Millisecond)
		before := s.next(api.TypeState)
		for range 5 {
			event := s.next(api.TypeState)
			message, _ := json.Marshal(event)
			if math.Abs(event.Time-before.Time-step) > 1e-9 || len(event.Q) != 6 || len(event.Velocity) != 6 || len(message) > 600 {
				t.Errorf("at a rate of %s, after %v came %s", rate, before.Time, message)
			}
			before = event
		}
	}
}

func TestAStatusIsRepeatedOnlyToShowThatTheCoreHasStopped(t *testing.T) {
	s := startEnabled(t).openStream("rate=250")
	begun := time.Now()
	for range 4 {
		s.next(api.TypeStatus) // time stands still
	}
	if took := time.Since(begun); took < 100*time.Millisecond {
		t.Errorf("one cycle came four times in %v", took)
	}
}

// turnBase is a trajectory that turns the first joint from where it is.
func (d *daemon) turnBase(radians, seconds float64) (body string, end []float64) {
	start := d.Cell.Status().Target
	end = slices.Clone(start)
	end[0] += radians
	encoded, err := json.Marshal(api.Trajectory{Points: []api.TrajectoryPoint{{Time: new(0.0), Q: start}, {Time: &seconds, Q: end}}})
	must(d.t, err)
	return string(encoded), end
}

func TestATrajectoryRunsToItsEndOrUntilItsClientLeaves(t *testing.T) {
	d := startEnabled(t)
	body, end := d.turnBase(0.03, 0.5)
	wantStatus(t, d.do(http.MethodPost, api.TrajectoryPath, "\ufeff"+body), http.StatusOK)
	if got := d.Cell.Status().Target; !slices.Equal(got, end) {
		t.Errorf("it ended at %v, want %v", got, end)
	}

	body, end = d.turnBase(3, 200)
	ctx, leave := context.WithCancel(t.Context())
	go d.send(ctx, http.MethodPost, api.TrajectoryPath, body)
	d.awaitState("moving")
	leave()
	if got := d.awaitState("ready").Target; got[0] > end[0]-1 {
		t.Errorf("it ran on to %v", got)
	}
}

func TestBadTrajectoriesAreRefusedAndMoveNothing(t *testing.T) {
	d := startEnabled(t)
	fast, _ := d.turnBase(1, 0.1)
	const q = `"q":[0,-1.5708,1.5708,-1.5708,-1.5708,0]`
	for _, c := range []struct{ body, code, phrase string }{
		{"", "invalid", "cannot be read"},
		{`{"points":[]}`, "invalid", "no points"},
		{`{"points":[{` + q + `}]}`, "invalid", `row 1 needs a "time"`},
		{`{"points":[{"time":0,"q":[null]}]}`, "invalid", "row 1: null"},
		{`{"points":[{"time":0,"positions":[0]}]}`, "invalid", "positions"},
		{`{"file":"path.csv"}`, "invalid", "file"},
		{fast + "x", "invalid", "cannot be read"},
		{`{"points":[{"time":0,"q":[0]}]}`, "path", "row 1: q has 1 values"},
		{`{"points":[{"time":1,` + q + `},{"time":1,"row":70,` + q + `}]}`, "path", "row 70: the time is 1 s"},
		{`{"points":[{"time":0,` + q + `},{"time":1,"velocity":[1,0,0,0,0,0],` + q + `}]}`, "path", "row 2: joint 1 (base) moves at"},
		{fast, "path", "row 2: joint 1 (base) would need"},
	} {
		wantProblem(t, d.do(http.MethodPost, api.TrajectoryPath, c.body), http.StatusUnprocessableEntity, c.code, c.phrase)
	}
	many := `{"points":[` + strings.Repeat(`{"time":0,"q":[]},`, 250_001) + `]}`
	wantProblem(t, d.do(http.MethodPost, api.TrajectoryPath, many), http.StatusRequestEntityTooLarge, "too_large", "250000 points")
	d.staysStill()
}

func TestTheDaemonOpensNoFileThatAClientNames(t *testing.T) {
	d := startEnabled(t)
	for _, line := range []string{"follow servo_test.go", "stream servo_test.go"} {
		wantProblem(t, d.command(line), http.StatusConflict, "refused", "read no files")
		if notes := decode[api.Result](t, d.command("try "+line)).Notes; len(notes) != 1 || !strings.Contains(notes[0], "read no files") {
			t.Errorf("under try, %q gave %q", line, notes)
		}
	}
}
