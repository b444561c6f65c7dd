//go:build browser

package browser

import (
	"math"
	"testing"

	"github.com/chromedp/chromedp"

	"armd/internal/api"
	"armd/internal/kin"
)

func TestJogInEachFrame(t *testing.T) {
	d := startDemo(t)
	d.run("frame set table 0 0 0 0 0 30deg", "override 40%")
	p := openEnabled(d, d.link)

	for _, c := range []struct {
		frame, key string
		want       func(api.Status) kin.Vec3
	}{
		{"world", "Z minus", func(api.Status) kin.Vec3 { return kin.Vec3{Z: -1} }},
		{"tool", "Y plus", func(s api.Status) kin.Vec3 { return kin.FromRows(s.Rotation).Y }},
		{"cylinder", "R minus", func(s api.Status) kin.Vec3 { return kin.Vec3{X: -s.Position[0], Y: -s.Position[1]}.Unit() }},
		{"table", "X plus", func(api.Status) kin.Vec3 { return kin.Vec3{X: math.Sqrt(3) / 2, Y: 0.5} }},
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
	_, release := p.hold(both, func(_, now api.Status) bool {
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
