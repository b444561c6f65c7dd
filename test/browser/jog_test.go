//go:build browser

package browser

import (
	"math"
	"testing"

	"github.com/chromedp/cdproto/debugger"
	"github.com/chromedp/chromedp"

	"armd/internal/cell"
	"armd/internal/kin"
)

func TestJogInEachFrame(t *testing.T) {
	d := startDemo(t)
	d.run("frame set table 0 0 0 0 0 30deg", "override 40%")
	p := openEnabled(d, d.link)

	for _, c := range []struct {
		frame, key string
		want       func(cell.Status) kin.Vec3
	}{
		{"world", "Z minus", func(cell.Status) kin.Vec3 { return kin.Vec3{Z: -1} }},
		{"tool", "Y plus", func(s cell.Status) kin.Vec3 { return kin.FromRows(s.Rotation).Y }},
		{"cylinder", "R minus", func(s cell.Status) kin.Vec3 { return kin.Vec3{X: -s.Position[0], Y: -s.Position[1]}.Unit() }},
		{"table", "X plus", func(cell.Status) kin.Vec3 { return kin.Vec3{X: math.Sqrt(3) / 2, Y: 0.5} }},
	} {
		p.chooseFrame(c.frame)
		want := c.want(d.status())
		if got := p.jog(p.mouseOn(jogKey(c.key))); got.Sub(want).Norm() > 0.03 {
			t.Errorf("%s %s moved the tool along %v, want %v", c.frame, c.key, got, want)
		}
	}

	p.chooseFrame("joint")
	before := d.status().Q
	p.jog(p.mouseOn(jogKey("J2 minus")))
	for i, q := range d.status().Q {
		if change := q - before[i]; i == 1 && change > -0.005 || i != 1 && math.Abs(change) > 1e-3 {
			t.Errorf("J2 minus moved joint %d by %.4f rad", i+1, change)
		}
	}
}

func TestJogByTouchAndKeyboard(t *testing.T) {
	d := startDemo(t)
	d.run("override 40%")
	p := openEnabled(d, d.link)

	if got := p.jog(p.keyboard("KeyE", "e")); got.Z < 0.999 {
		t.Errorf("the E key moved the tool along %v, want up", got)
	}
	both := func() func() {
		releaseX, releaseY := p.key("KeyA", "a"), p.key("KeyW", "w")
		return func() { releaseX(); releaseY() }
	}
	var last kin.Vec3
	_, release := p.hold(both, func(_, now cell.Status) bool {
		step := kin.Vec(now.Position).Sub(last)
		last = kin.Vec(now.Position)
		return step.Unit().Sub(kin.Vec3{X: -1, Y: 1}.Unit()).Norm() < 0.1 && step.Norm() > 0.5e-3
	})
	release()

	d.awaitState("ready")
	p.openTab("points")
	p.click("#teach-name")
	release = p.key("KeyE", "e") // typing is not jogging
	d.staysStill()
	release()

	p.openTab("jog")
	p.do(chromedp.EmulateViewport(390, 760, chromedp.EmulateMobile, chromedp.EmulateTouch))
	if got := p.jog(func() func() { return p.touch(jogKey("Z minus")) }); got.Z > -0.999 {
		t.Errorf("a finger on Z minus moved the tool along %v", got)
	}
}

func TestStepsAndSpeed(t *testing.T) {
	d := startDemo(t)
	p := openEnabled(d, d.link)
	p.click(`#jog-steps [data-value="10"]`)
	p.until("one tap to make one step of 10 mm", func() bool {
		start := d.position()
		p.click(jogKey("Z plus"))
		p.await(`!document.querySelector(".held")`)
		d.awaitState("ready")
		d.staysStill()
		return d.position().Sub(start).Sub(kin.Vec3{Z: 0.01}).Norm() < 50e-6
	})
	p.command("#override", func() bool { return math.Abs(d.status().Override-0.5) < 0.03 })
}

// Each of these happens while a key is held. The arm must brake within 200 ms, and stay at rest when the trouble is over.
func TestHoldToRun(t *testing.T) {
	const speed, braking = 0.02, 0.001 // m/s at an override of 20%, and the metres that it takes to stop from that

	for name, trouble := range map[string]func(*page, *network) (over func()){
		"the tab is closed": func(p *page, _ *network) func() { p.close(); return func() {} },
		"the window loses focus": func(p *page, _ *network) func() {
			evaluate[bool](p, `window.dispatchEvent(new Event("blur"))`)
			return func() {}
		},
		"the page freezes": func(p *page, _ *network) func() {
			thaw := p.freeze()
			return func() { thaw(); p.awaitText("#state", "ready") }
		},
		"the connection is cut": func(p *page, n *network) func() {
			n.cut()
			return func() { p.awaitText("#control", "Free") }
		},
		"the network goes dead": func(p *page, n *network) func() {
			resume := n.stall()
			p.t.Cleanup(resume)
			return func() {
				p.awaitText("#state", "offline")
				p.await(`!document.querySelector("#pose dd").checkVisibility({visibilityProperty: true})`)
				resume()
				p.awaitText("#state", "ready")
			}
		},
		"Escape is pressed": func(p *page, _ *network) func() { p.key("Escape", "Escape")(); return func() {} },
	} {
		t.Run(name, func(t *testing.T) {
			d := startDemo(t)
			d.run("override 20%")
			n := newNetwork(t, d)
			p := openEnabled(d, n.link)
			p.hold(p.mouseOn(jogKey("Z plus")), travelled(0.006)) // more than one lease's worth

			over := trouble(p, n)
			then := d.position()
			d.awaitState("ready")
			if travel := d.position().Sub(then).Norm(); travel > 0.2*speed+braking {
				t.Errorf("the tool went on for %.1f mm", 1e3*travel)
			}
			over()
			d.staysStill()
		})
	}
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

func TestDelayedKeyIsDropped(t *testing.T) {
	d := startDemo(t)
	n := newNetwork(t, d)
	p := openEnabled(d, n.link)
	p.locate(jogKey("Z plus"))

	resume := n.stall()
	defer resume()
	p.key("KeyE", "e")
	pressed := d.status()
	d.await("the key to grow old", func(s cell.Status) bool { return s.Time > pressed.Time+0.3 })
	resume()
	p.awaitText("#state", "ready")
	d.staysStill()
	if moved := d.position().Sub(kin.Vec(pressed.Position)).Norm(); moved > 0.1e-3 {
		t.Errorf("the late key moved the tool %.2f mm", 1e3*moved)
	}
}
