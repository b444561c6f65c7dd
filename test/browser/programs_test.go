//go:build browser

package browser

import (
	"testing"

	"github.com/chromedp/chromedp"

	"armd/internal/api"
	"armd/internal/kin"
)

func TestInsertCheckAndPlayFromALine(t *testing.T) {
	d := startDemo(t)
	d.run("enable", "teach low")
	low := d.position()
	d.moveBy(kin.Vec3{Z: 0.02})
	p := openPage(d, d.link)
	p.openTab("programs")
	p.fill("#program-name", "lift")
	p.fill("#program-text", "fail \"skip me\"")
	p.click("#insert-movej")
	p.await(`document.querySelector("#program-text").value.endsWith("\nmovej p1")`)
	p.await(`(s => (s.value = "low") && s.value === "low")(document.querySelector("#insert-target"))`)
	p.click("#insert-movel")
	p.await(`document.querySelector("#program-text").value.endsWith("\nmovej p1\nmovel low")`)
	p.click("#program-check")
	p.awaitText("#program-note", "No errors")
	p.awaitText("#program-from", "Play from 3")
	p.command("#program-from", p.shows("#program-note", "Finished"))
	if status := d.status(); !restsAt(status, low) {
		t.Errorf("the program left the arm %s at %v", status.State, status.Position)
	}
	p.command("#program-play", p.shows("#program-note", "Failed at lift line 1: skip me"))
	p.click("#program-delete")
	p.click("#program-delete.danger")
	p.await(`document.querySelector("#program-list").length === 1`)
}

func TestProgramOutlivesThePageAndResumesAfterTheDoor(t *testing.T) {
	d := startDemo(t)
	p := openEnabled(d, d.link)
	p.command("#mode-auto", func() bool { return d.status().Mode == "auto" })
	p.openTab("programs")
	p.fill("#program-name", "count")
	p.fill("#program-text", "keep laps = 0\nrepeat forever\n  movel 0.68 0.16 0.62\n  movel 0.68 0.16 0.64\n  set laps = laps + 1\n  print \"lap\" laps\nend\n")
	p.command("#program-play", func() bool { return d.status().Program != nil })
	p.do(chromedp.Reload())
	p.openTab("programs")
	laps := func(s api.Status) float64 { return s.Variables[0].Value }
	before := laps(d.await("a variable", func(s api.Status) bool { return len(s.Variables) > 0 }))
	d.await("another lap", func(s api.Status) bool { return laps(s) > before })
	p.click("#variables summary")
	p.awaitText("#variable-rows", "laps")
	p.awaitText("#printed", "lap 1")

	d.run("sim door open", "sim door closed")
	p.awaitText("#program-note", "Interrupted at count line")
	d.awaitState("fault")
	p.command(`#power[data-action="reset"]`, p.shows("#state", "disabled"))
	p.command(`#power[data-action="enable"]`, p.shows("#state", "ready"))
	d.staysStill()
	p.screenshots("interrupted")
	before = laps(d.status())
	p.command("#program-resume", func() bool { return laps(d.status()) > before })
	p.command("#mode-manual", func() bool { return d.status().Program == nil })
}

func TestStraightMoveToAPointThatIsFirstMended(t *testing.T) {
	d := startDemo(t)
	d.run("enable", "tool set pen 0 0 50mm", "tool pen", "teach pick")
	taught := d.position()
	d.run("tool set pen 0 0 70mm")
	p := openPage(d, d.link)
	p.openTab("points")
	p.awaitText(`[data-name="pick"] .problem`, "20.00 mm")
	p.click(`[data-name="pick"] .title`)
	p.screenshots("point")
	p.command(`[data-name="pick"] .problem button`, func() bool { return p.is(`!document.querySelector(".problem")`) })
	p.click(`[data-name="pick"] .title`)
	_, release := p.hold(p.mouseOn(`[data-name="pick"] .straight .hold`), func(_, now api.Status) bool { return restsAt(now, taught) })
	release()
}
