//go:build browser

package browser

import (
	"testing"

	"github.com/chromedp/cdproto/debugger"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"armd/internal/api"
	"armd/internal/kin"
)

// Each of these happens while a key is held. The arm must brake within 200 ms, and stay at rest when the trouble is over.
func TestHoldToRun(t *testing.T) {
	const speed, braking = 0.02, 0.001 // m/s at an override of 20%, and the metres that it takes to stop from that
	d := startDemo(t)
	d.run("override 20%")
	n := newNetwork(t, d)
	p := openEnabled(d, n.link)
	key := jogKey("Z plus")

	for _, c := range []struct {
		name    string
		trouble func() (over func())
	}{
		{"Escape is pressed", func() func() { return p.key("Escape", "Escape") }},
		{"the pointer slides off the key", func() func() {
			x, y := p.locate(key)
			p.mouse(input.DispatchMouseEventTypeMouseMoved, 1, y, input.MouseButtonLeft, leftDown)
			return func() { p.mouse(input.DispatchMouseEventTypeMouseMoved, x, y, input.MouseButtonLeft, leftDown) }
		}},
		{"the button is let go while another is down", func() func() {
			x, y := p.locate(key)
			p.mouse(input.DispatchMouseEventTypeMousePressed, x, y, input.MouseButtonRight, leftDown|rightDown)
			p.mouse(input.DispatchMouseEventTypeMouseReleased, x, y, input.MouseButtonLeft, rightDown)
			return func() { p.mouse(input.DispatchMouseEventTypeMouseReleased, x, y, input.MouseButtonRight, 0) }
		}},
		{"the opposite key is pressed", func() func() { return p.key("KeyD", "d") }},
		{"the window loses focus", func() func() {
			evaluate[bool](p, `window.dispatchEvent(new Event("blur"))`)
			return func() {}
		}},
		{"the page freezes", p.freeze},
		{"the connection is cut", func() func() {
			n.cut()
			return func() { p.awaitText("#control", "Free") }
		}},
		{"the network goes dead", func() func() {
			resume := n.stall()
			return func() {
				p.awaitText("#state", "offline")
				p.await(`!document.querySelector("#pose dd").checkVisibility({visibilityProperty: true})`)
				resume()
			}
		}},
		{"the tab is closed", func() func() { p.close(); return func() {} }},
	} {
		t.Log(c.name)
		_, release := p.hold(p.mouseOn(key), travelled(0.006)) // more than one lease's worth
		over := c.trouble()
		then := d.position()
		d.await("rest after "+c.name, func(s api.Status) bool {
			if travel := kin.Vec(s.Position).Sub(then).Norm(); travel > 0.2*speed+braking {
				t.Fatalf("%s, and the tool goes on for %.1f mm", c.name, 1e3*travel)
			}
			return s.State == "ready"
		})
		over()
		if p.ctx.Err() != nil {
			break
		}
		p.awaitText("#state", "ready")
		d.staysStill()
		release()
	}
	d.staysStill()
}

// freeze lets no more of the page's script run.
func (p *page) freeze() (thaw func()) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, debugger.Enable, debugger.EnableParams{})
	must(p.t, err)
	_, err = chromedp.Call(p.ctx, debugger.Pause, struct{}{})
	must(p.t, err)
	return func() {
		_, err := chromedp.Call(p.ctx, debugger.Disable, struct{}{})
		must(p.t, err)
	}
}

func TestOnlyAFreshPressMoves(t *testing.T) {
	d := startDemo(t)
	p := openPage(d, d.link)
	p.awaitText("#state", "disabled")
	start := d.position()

	release := p.key("KeyE", "e")
	p.command("#power", p.shows("#state", "ready"))
	p.repeatKey("KeyE", "e")
	p.key("KeyD", "d")() // the opposite key: letting it go must not leave the first in charge
	d.pass(0.5)
	release()
	d.awaitState("ready")
	if risen := d.position().Z - start.Z; risen > 0.1e-3 {
		t.Errorf("a key that was down before Enable raised the tool %.2f mm", 1e3*risen)
	}

	evaluate[bool](p, `document.querySelector("#power").focus(), true`)
	p.repeatKey("Enter", "\r")
	d.staysStill()
	if state := d.status().State; state != "ready" {
		t.Errorf("Enter, kept down on Enable, went on to leave the arm %s", state)
	}
}

func TestDelayedPressesAreDropped(t *testing.T) {
	d := startDemo(t)
	n := newNetwork(t, d)
	p := openEnabled(d, n.link)
	start := d.position()

	t.Log("a jog key, behind a stalled network")
	resume := n.stall()
	release := p.key("KeyE", "e")
	d.pass(0.3)
	resume()
	p.awaitText("#state", "ready")
	d.staysStill()
	release()

	t.Log("a step, behind a busy page")
	p.click(`#jog-steps [data-value="10"]`)
	evaluate[bool](p, `addEventListener("keydown", () => { for (const end = performance.now() + 400; performance.now() < end;); }, {capture: true, once: true}), true`)
	p.key("KeyE", "e")()
	p.await(`!document.querySelector(".held")`)
	d.staysStill()

	t.Log("Play, behind a slow save")
	p.openTab("programs")
	p.fill("#program-name", "lift")
	p.fill("#program-text", "movej 0 -80deg 80deg -90deg -90deg 0\n")
	evaluate[bool](p, `(fetch => window.fetch = (path, request) => request.method !== "PUT" ? fetch(path, request)
		: new Promise((deliver) => window.deliver = deliver).then(() => fetch(path, request)))(fetch), true`)
	p.click("#program-play")
	d.pass(0.6)
	evaluate[bool](p, "window.deliver(), true")
	p.await(`document.querySelector("#program-note").textContent`)
	d.staysStill()

	if moved := d.position().Sub(start).Norm(); moved > 0.1e-3 {
		t.Errorf("the late presses moved the tool %.2f mm", 1e3*moved)
	}
}
