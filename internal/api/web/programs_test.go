package web_test

import (
	"strings"
	"testing"

	"armd/internal/api"
)

func TestOnlyAProgramThatWasHandedToTheCellOutlivesItsStream(t *testing.T) {
	d := startEnabled(t)
	d.Run("mode auto")
	must(t, d.Cell.Store().Programs.Put("slow", "movel by 0 0 -0.2 speed=1mm/s"))
	for _, detach := range []bool{false, true} {
		s := d.openStream("rate=0")
		s.send(api.Request{Type: api.TypeRun, Command: "play slow", Detach: detach})
		d.awaitState("moving")
		must(t, s.conn.CloseNow())
		d.Await("free control", func(s api.Status) bool { return s.Control == nil })
		if status := d.Cell.Status(); (status.Program != nil) != detach || (status.Interrupted != nil) == detach {
			t.Errorf("with detach %v, the program is %v and the interruption %v", detach, status.Program, status.Interrupted)
		}
	}
}

func TestARehearsalSaysWhatItCouldNotCheck(t *testing.T) {
	answer := startEnabled(t).do("POST", "/api/v1/rehearse-program", `{"text":"movel by 0 0 1mm\nteach here\nmovel 9 0 0"}`)
	if wantStatus(t, answer, 200); !strings.Contains(answer.body, `"moves checked: 1 of 2","not checked: line 3"`) {
		t.Errorf("the answer is %s", answer.body)
	}
}
