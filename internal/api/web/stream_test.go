package web_test

import (
	"math"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"armd/internal/api"
	"armd/internal/api/web/webtest"
	"armd/internal/format/spatial"
	"armd/internal/kin"
)

func run(line string) api.Request { return api.Request{Type: api.TypeRun, Command: line} }

func TestAStatusCarriesTheSkeleton(t *testing.T) {
	d := start(t, webtest.Options{})
	d.Run("tool set pen 0 0 100mm", "tool pen")
	event := d.openStream("rate=250").next(api.TypeStatus)
	tool, flange := kin.Vec(event.Skeleton.Tool.Position), kin.Vec(event.Skeleton.Flange.Position)
	if len(event.Skeleton.Axes) != 6 || tool.Sub(kin.Vec(event.Status.Position)).Norm() > 1e-9 || math.Abs(tool.Sub(flange).Norm()-0.1) > 1e-9 {
		t.Errorf("the skeleton is %+v, with the tool at %v", event.Skeleton, event.Status.Position)
	}
}

// speed is that of the joint targets over the next cycle.
func (d *daemon) speed() (sum float64) {
	before := d.Cell.Status().Target
	d.Advance(time.Millisecond)
	for i, after := range d.Cell.Status().Target {
		sum += math.Abs(after-before[i]) / 1e-3
	}
	return sum
}

func TestASilentHolderIsBrakedWithin200ms(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	id := s.jogUp()
	if beat := s.next(api.TypeBeat); beat.Time == 0 {
		t.Errorf("the beat is %+v", beat)
	}
	d.Advance(180 * time.Millisecond)
	cruising := d.speed()
	d.Advance(18 * time.Millisecond)
	if now := d.speed(); cruising == 0 || now > 0.995*cruising {
		t.Errorf("the joints' speed is %.4f after 180 ms of silence, and %.4f after 200 ms", cruising, now)
	}
	s.send(api.Request{Type: api.TypeRenew}) // too late to revive it
	if code := s.outcome(id); code != "stopped" {
		t.Errorf("the held line ended with %q", code)
	}
	d.awaitState("ready")
	d.staysStill()
}

func TestARenewalThatWasDelayedIsWorthNothing(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	s.jogUp()
	old := d.Cell.Time()
	for range 50 {
		d.Advance(10 * time.Millisecond)
		s.send(api.Request{Type: api.TypeRenew, Seen: old})
	}
	if state := d.Cell.Status().State; state != "ready" {
		t.Errorf("half a second of old renewals left the arm %s", state)
	}
}

// The lease is renewed throughout, so nothing but the event itself can end the jog.
func TestWhatEndsAHeldLine(t *testing.T) {
	d := startEnabled(t)
	for name, event := range map[string]func(holder *stream){
		"release":         func(s *stream) { s.send(api.Request{Type: api.TypeRelease}) },
		"yield":           func(s *stream) { s.send(api.Request{Type: api.TypeYield}) },
		"a bad line held": func(s *stream) { s.send(api.Request{Type: api.TypeHold, Command: "jog nonsense"}) },
		"its own stop":    func(s *stream) { s.send(api.Request{Type: api.TypeStop, Seen: 1e-3}) },
		"another's stop":  func(*stream) { d.openStream("rate=0").send(api.Request{Type: api.TypeStop}) },
		"an old stop given": func(*stream) {
			d.openStream("rate=0").send(api.Request{Type: api.TypeRun, Command: "stop", Seen: 1e-3})
		},
	} {
		s := d.openStream("rate=0")
		s.jogUp()
		event(s)
		s.renewUntil("rest after "+name, func(status api.Status) bool {
			if status.Limiter != "" {
				t.Fatalf("after %s the jog ran on until %s", name, status.Limiter)
			}
			return status.State == "ready"
		})
		s.send(api.Request{Type: api.TypeYield})
		d.Run("jog world z -200mm/s by 20mm")
	}
}

func TestANewerHeldLineTakesOver(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	s.jogUp()
	from := d.position()
	s.send(api.Request{Type: api.TypeHold, Command: "jog world y 50mm/s"})
	s.send(api.Request{Type: api.TypeHold, Command: "jog world z -50mm/s"})
	s.renewUntil("the tool to sink", func(status api.Status) bool { return status.Position[2] < from.Z-0.01 })
}

func TestLateAndUndatedCommandsAreDropped(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	const jog = "jog world z 50mm/s for 1s"
	here := d.position().Array()
	for _, c := range []struct {
		request api.Request
		age     time.Duration
		code    string
	}{
		{api.Request{Type: api.TypeHold, Command: jog}, 200 * time.Millisecond, "stale"},
		{api.Request{Type: api.TypeServo, Position: here[:]}, 200 * time.Millisecond, "stale"},
		{run(jog), 600 * time.Millisecond, "stale"},
		{run(jog), -time.Minute, "invalid"},
	} {
		d.Advance(time.Second)
		c.request.Seen = d.Cell.Time() - c.age.Seconds()
		s.want(c.request, c.code)
		d.staysStill()
	}
}

func TestAMessageThatCannotBeReadGetsAnErrorAndEndsNothing(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	for _, message := range []string{
		"", "[", "null", `{"type":"jog"}`, `{"type":"run","command":"mode auto"}`, `{"type":"servo","position":[1,null,0]}`,
		`{"type":"servo","position":[1,0]}`, `{"type":"servo","position":[1,0,0],"rotatoin":[]}`,
	} {
		must(t, s.conn.Write(t.Context(), websocket.MessageText, []byte(message)))
		if problem := s.next(api.TypeReply).Error; problem == nil || problem.Code != "invalid" {
			t.Errorf("%q gave %v", message, problem)
		}
	}
	if status := d.Cell.Status(); status.Control != nil || status.Mode != "manual" {
		t.Errorf("the messages left the mode %s, and control with %v", status.Mode, status.Control)
	}
}

func TestAStreamKeepsControlUntilItYieldsOrGoes(t *testing.T) {
	d := start(t, webtest.Options{})
	first, second := d.openStream("rate=0&name=left%1B%0A"), d.openStream("rate=0")
	second.want(run("where"), "")
	first.want(run("enable"), "")
	if control := d.Cell.Status().Control; control == nil || *control != (api.Client{ID: first.id, Name: "left at 127.0.0.1"}) {
		t.Fatalf("control is with %v", control)
	}
	second.want(run("override 10%"), "in_control")
	second.want(run("sim door closed"), "")
	wantProblem(t, d.command("override 10%"), 409, "in_control", "left")
	wantStatus(t, d.command("override 90%", api.ClientHeader, first.id), 200)

	first.send(api.Request{Type: api.TypeYield})
	second.send(run("jog joint 1 0.001deg/s"))
	d.awaitState("moving")
	must(t, second.conn.CloseNow())
	d.Await("rest, and free control", func(s api.Status) bool { return s.State == "ready" && s.Control == nil })
}

func TestAClientThatNoLongerAnswersLosesControl(t *testing.T) {
	t.Parallel() // it waits some seconds of the wall clock
	d := start(t, webtest.Options{})
	d.openStream("rate=0").want(run("enable"), "")
	for deadline := time.Now().Add(webtest.Patience); d.Cell.Status().Control != nil; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it still has control")
		}
	}
}

func TestServoFollowsSetpointsAndAStopHoldsAgainstThem(t *testing.T) {
	d := startEnabled(t)
	s := d.openStream("rate=0")
	goal := d.position().Add(kin.Vec3{X: 0.02, Z: -0.01})
	setpoint := func() int64 {
		return s.send(api.Request{Type: api.TypeServo, Position: spatial.Numbers{goal.X, goal.Y, goal.Z}})
	}
	d.Await("the setpoint", func(status api.Status) bool {
		setpoint()
		return kin.Vec(status.Position).Sub(goal).Norm() < 1e-4
	})

	d.openStream("rate=0").send(api.Request{Type: api.TypeStop})
	d.Await("a refusal", func(api.Status) bool { return s.replies[setpoint()].Error != nil })
	reached := d.position()
	goal.Z += 0.05
	for range 100 {
		setpoint()
		d.Advance(10 * time.Millisecond)
	}
	if moved := d.position().Sub(reached).Norm(); moved > 2e-4 {
		t.Errorf("the tool moved %.2f mm after the stop", 1e3*moved)
	}
}

func TestASlowClientLosesStatusesAndDelaysNobody(t *testing.T) {
	t.Parallel() // it takes some seconds of the wall clock
	const statuses = 400
	d := start(t, webtest.Options{})
	slow, quick := d.openStream("rate=250"), d.openStream("rate=250")
	for range statuses {
		d.Advance(time.Millisecond)
		for quick.next(api.TypeStatus).Time < d.Cell.Time() {
			continue
		}
	}
	waiting := 0
	for event := (api.Event{}); event.Time < d.Cell.Time() && wsjson.Read(t.Context(), slow.conn, &event) == nil; {
		waiting++
	}
	if waiting > statuses/2 {
		t.Errorf("%d of %d statuses were kept for a client that did not read", waiting, statuses)
	}
}
