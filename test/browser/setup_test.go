//go:build browser

package browser

import (
	"fmt"
	"math"
	"testing"

	"armd/internal/api"
)

// record presses the wizard's button, with the arm wherever the lines have put it.
func (p *page) record(step int, lines ...string) {
	p.t.Helper()
	p.awaitText("#wizard", fmt.Sprintf("step %d of", step))
	for _, line := range lines {
		p.typeLine(line, "Done")
	}
	p.openTab("jog")
	p.command("#wizard-next", p.shows("#wizard", fmt.Sprintf("step %d of", step+1)))
}

func (p *page) typeLine(line, answer string) {
	p.t.Helper()
	p.openTab("setup")
	p.until("the answer to "+line, func() bool {
		p.fill("#console-line", line)
		p.click("#console-run")
		p.await(`!document.querySelector("#console-output").textContent.endsWith("…")`)
		return !p.shows("#console-output", "is dropped")() && !p.shows("#console-output", "no connection")()
	})
	p.awaitText("#console-output", answer)
}

func TestWizardTeachesAFrameAndAnOutputIsSwitched(t *testing.T) {
	d := startDemo(t)
	p := openEnabled(d, d.link)
	p.openTab("setup")
	p.fill("#frame-name-new", "pallet")
	p.click("#frame-teach")
	p.record(1, "movel 0.68 0.16 0.64")
	p.record(2, "movel 0.68 0.22 0.64")
	p.screenshots("wizard")
	p.record(3, "movel 0.62 0.16 0.64", "override 40%")
	p.awaitText("#wizard", "residual")
	p.command("#wizard-next", p.told("Taught pallet"))
	p.await(`document.querySelector("#point-list").childElementCount === 0`)
	p.chooseFrame("pallet")
	if got := p.jog(p.mouseOn(jogKey("X plus"))); got.Y < 0.999 {
		t.Errorf("the frame's x axis is %v, want the world's y", got)
	}

	p.openTab("diagnostics")
	p.command("#outputs button", func() bool { return d.status().Outputs["gripper"] })
}

func TestWizardTeachesATool(t *testing.T) {
	d := startDemo(t)
	d.run("mode auto", "tool set known 0 0 80mm", "tool known")
	p := openEnabled(d, d.link)
	p.openTab("setup")
	p.fill("#tool-name-new", "pen")
	p.click("#tool-teach")
	for i, angles := range []string{"180deg 0", "155deg 0", "180deg 25deg", "200deg -20deg"} {
		p.record(i+1, "movej pose 0.68 0.16 0.55 "+angles+" -90deg")
	}
	p.command("#wizard-next", func() bool { return d.status().Tool == "pen" })
	p.typeLine("tool show pen", "z 80.0")
	p.screenshots("setup")
}

func TestHomeMasterAndBackup(t *testing.T) {
	d := startDemoWith(t, "--config", "testdata/homed.toml")
	p := openEnabled(d, d.link)
	p.openTab("setup")
	_, release := p.hold(p.mouseOn("#home"), func(_, now api.Status) bool { return now.Referenced && now.State == "ready" })
	release()

	p.fill("#master-pose", "3deg")
	p.click("#master")
	p.record(1)
	p.command("#wizard-next", p.told("mastered"))
	d.await("the new zero", func(s api.Status) bool { return math.Abs(s.Q[0]-3*math.Pi/180) < 1e-3 })

	evaluate[bool](p, `(HTMLAnchorElement.prototype.click = function () { window.saved = this.download },
		URL.createObjectURL = (blob) => (blob.text().then((text) => window.content = text), "blob:none"), true)`)
	p.openTab("setup")
	p.click("#backup")
	p.await(`window.saved?.endsWith(".zip") && window.content?.includes("state/mastering.toml") && content.includes("cell/homed.toml")`)
}
