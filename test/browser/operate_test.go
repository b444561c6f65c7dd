//go:build browser

package browser

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/api"
	"armd/internal/kin"
)

func restsAt(s api.Status, place kin.Vec3) bool {
	return s.State == "ready" && kin.Vec(s.Position).Sub(place).Norm() < 0.1e-3
}

func TestTeachGoRenameDelete(t *testing.T) {
	d := startDemo(t)
	p := openEnabled(d, d.link)
	taught := d.position()
	p.openTab("points")
	p.click("#teach-button")
	p.awaitText("#point-list", "p1")

	p.openTab("jog")
	p.jog(p.mouseOn(jogKey("Z plus")))
	p.openTab("points")
	_, release := p.hold(p.mouseOn(`[data-name="p1"] .hold`), func(_, now api.Status) bool { return restsAt(now, taught) })
	release()

	p.click(`[data-name="p1"] .title`)
	p.fill(`[data-name="p1"] input`, "pick")
	p.click(`[data-name="p1"] .detail button`)
	p.click(`[data-name="pick"] .title`)
	p.click(`[data-name="pick"] .detail button:last-child`)
	if list := d.run("point list"); !strings.Contains(list, "pick") {
		t.Errorf("after renaming and one press of Delete, the points are %q", list)
	}
	p.click(`[data-name="pick"] .detail button.danger`)
	p.await(`document.querySelector("#point-list").childElementCount === 0`)
}

func TestChooseAmongSolutions(t *testing.T) {
	d := startDemo(t)
	p := openEnabled(d, d.link)
	p.openTab("points")
	for field, text := range map[string]string{"X": "600", "Y": "200", "Z": "0.3 m", "Roll": "180", "Pitch": "0", "Yaw": "0"} {
		p.fill(`#pose-fields [name="`+field+`"]`, text)
	}
	p.click("#pose-solve")
	p.awaitText("#pose-note", "8 solutions")

	_, release := p.hold(p.mouseOn("#solution-list li:nth-child(3) .hold"), travelled(0.01)) // the way to the second leads through the arm
	release()
	if restsAt(d.awaitState("ready"), kin.Vec3{X: 0.6, Y: 0.2, Z: 0.3}) {
		t.Error("the move went on to its end after the key was let go")
	}
	d.staysStill()
}

func TestEditCheckStepAndPlay(t *testing.T) {
	d := startDemo(t)
	d.run("enable", "teach low")
	low := d.position()
	d.moveBy(kin.Vec3{Z: 0.03})
	d.run("teach high")
	p := openPage(d, d.link)
	p.openTab("programs")
	const marked = `(mark => mark.checkVisibility() && mark.style.getPropertyValue("--line-number") === "%d")(document.querySelector("#editor-mark"))`

	p.fill("#program-name", "lift")
	p.fill("#program-text", "movel low\nmovel hihg\n")
	p.click("#program-check")
	p.awaitText("#program-note", `did you mean "high"`)
	p.await(marked, 2)

	p.fill("#program-text", "movel low\nmovel high speed=0.1mm/s\n") // it takes minutes, so it can be paused on any machine
	p.command("#program-step", func() bool { return restsAt(d.status(), low) })
	p.awaitText("#program-play", "Resume")
	d.staysStill()
	p.command("#program-play", p.shows("#state", "moving"))
	p.await(marked, 2)
	p.command("#program-pause", p.shows("#program-play", "Resume"))
	d.awaitState("ready")
	d.staysStill()
	p.click("#stop")
	p.awaitText("#program-play", "Play")

	p.fill("#program-text", "movel high\nmovel low\n")
	p.until("the program to play to its end", func() bool { // the stop's second copy may yet arrive, and end it
		p.command("#program-play", func() bool {
			return p.is(`/Finished|Stopped/.test(document.querySelector("#program-note").textContent)`)
		})
		return p.shows("#program-note", "Finished")()
	})
	if status := d.status(); !restsAt(status, low) {
		t.Errorf("the program left the arm %s at %v", status.State, status.Position)
	}
}

func TestEmergencyStopAndRecovery(t *testing.T) {
	d := startDemo(t)
	p := openEnabled(d, d.link)
	p.hold(p.keyboard("KeyE", "e"), travelled(0.005)) // and it stays down
	d.run("sim estop on")
	p.awaitText("#state", "fault")
	p.awaitText("#reason", "estop")

	p.command(`#power[data-action="reset"]`, p.told("emergency stop"))
	p.openTab("simulator")
	const estop = `[data-switch="estop"]`
	p.awaitText(estop, "pressed")
	p.command(estop, p.shows(estop, "released"))
	p.command(`#power[data-action="reset"]`, p.shows("#state", "disabled"))
	p.command(`#power[data-action="enable"]`, p.shows("#state", "ready"))
	d.staysStill()

	p.openTab("diagnostics")
	p.awaitText("#drive-rows", "J6")
	p.awaitText("#incident-list", "estop")
	p.click("#incident-list .title")
	p.awaitText("#incident-list .files", "trace.csv")
	p.await(`(c => c.getContext("2d").getImageData(0, 0, c.width, c.height).data.some(Boolean))(document.querySelector(".incident canvas"))`)
}

func TestSecondClientMayOnlyStop(t *testing.T) {
	d := startDemo(t)
	d.run("override 10%")
	second := openPage(d, d.link)
	first := openEnabled(d, d.link)
	first.awaitText("#control", "You")
	second.awaitText("#control", "127.0.0.1")

	second.command(jogKey("Z plus"), second.told("has control"))
	d.staysStill()
	_, err := d.client.Run(t.Context(), "mode auto")
	if problem, ok := errors.AsType[*api.Problem](err); !ok || problem.Code != "in_control" {
		t.Errorf("the command line got %v, want in_control", err)
	}

	_, release := first.hold(first.mouseOn(jogKey("Z plus")), travelled(0.001))
	second.click("#stop")
	if status := d.awaitState("ready"); status.Limiter != "" {
		t.Errorf("the jog ran on until %s", status.Limiter)
	}
	d.staysStill()
	release()

	first.click("#yield")
	second.awaitText("#control", "Free")
	second.hold(second.mouseOn(jogKey("Z minus")), travelled(0.001))
}

func TestWrongToken(t *testing.T) {
	d := startDemoWith(t)
	wrong := *d.link
	wrong.Fragment = "token=wrong"
	p := openPage(d, &wrong)
	p.awaitText("#login", "token is wrong")
	if shown := evaluate[string](p, `document.querySelector("#joints").textContent`); shown != "" {
		t.Errorf("without the token the page shows %q", shown)
	}

	p.fill("#login-token", strings.TrimPrefix(d.link.Fragment, "token="))
	p.click("#login button")
	p.awaitText("#state", "disabled")
	if address := evaluate[string](p, "location.href"); strings.Contains(address, "token") {
		t.Errorf("the token stays in the address %s", address)
	}
}

func TestHTMLStaysText(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)>`
	d := startDemo(t)
	d.run("teach sound")
	must(t, os.Link(filepath.Join(d.state, "points", "sound.toml"), filepath.Join(d.state, "points", markup+".toml")))
	p := openEnabled(d, d.link)
	p.openTab("points")
	p.awaitText("#point-problems", markup)
	p.fill("#teach-name", markup)
	p.command("#teach-button", p.told(markup))

	program := "# </textarea>" + markup + "\nwait\n"
	p.openTab("programs")
	p.fill("#program-name", "marked")
	p.fill("#program-text", program)
	p.command("#program-save", p.shows("#program-note", "Saved"))
	if stored := d.run("program show marked"); !strings.Contains(stored, "</textarea>"+markup) {
		t.Errorf("the stored program is %q", stored)
	}
	if images := evaluate[int](p, `document.querySelectorAll("main img").length`); images != 0 {
		t.Errorf("the markup became %d images", images)
	}
}
