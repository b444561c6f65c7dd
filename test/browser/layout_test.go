//go:build browser

package browser

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "save screenshots of each view in this `folder`")

var screens = []struct {
	name          string
	width, height int64
}{
	{"tablet", 1024, 700},
	{"tablet-upright", 820, 1100},
	{"phone", 390, 664},
	{"phone-sideways", 844, 390},
}

// On every screen and behind every tab, the things that matter most are in view, and nothing runs off the side.
func TestLayout(t *testing.T) {
	d := startDemoWith(t, "--robot", "testdata/on_a_rail.toml")
	d.run("frame set table 0.5 0 0", "teach a_point_with_a_name_that_is_longer_than_any_screen_is_wide")
	d.run("enable", "try sim drive 3 jump 10deg") // a fault with a long message
	p := openPage(d, d.link)
	p.awaitText("#state", "fault")
	p.chooseFrame("joint")

	for _, screen := range screens {
		p.do(chromedp.EmulateViewport(screen.width, screen.height))
		for _, panel := range []string{"jog", "points", "programs", "setup", "diagnostics", "simulator"} {
			p.openTab(panel)
			inView := []string{"stop", "state", "advice", "mode-manual", "control", "power", "override"}
			inView = append(inView, map[string][]string{"jog": {"jog-steps"}, "programs": {"program-play", "program-pause"}}[panel]...)
			for _, id := range inView {
				p.await(`((n, b = n.getBoundingClientRect()) => b.left >= 0 && b.top >= 0 && b.right <= innerWidth && b.bottom <= innerHeight
					&& n.contains(document.elementFromPoint(b.x + b.width / 2, b.y + b.height / 2)))(document.getElementById(%q))`, id)
			}
			if p.is(`(n => n.scrollHeight > n.clientHeight)(document.getElementById("condition"))`) {
				t.Errorf("%s: the way out of the fault is cut off", screen.name)
			}
			if p.is(`[document.documentElement, document.getElementById("joints"), document.getElementById(%q)].some(n => n.scrollWidth > n.clientWidth)`, panel) {
				t.Errorf("%s: the joints or the %s panel run off the side", screen.name, panel)
			}
			p.screenshot(screen.name + "-" + panel)
		}
	}
}

func (p *page) screenshot(name string) {
	p.t.Helper()
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	must(p.t, err)
	must(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644))
}

// screenshots saves the page as it stands at a tablet's size and a phone's, if any are wanted.
func (p *page) screenshots(name string) {
	p.t.Helper()
	if *screenshots == "" {
		return
	}
	for _, screen := range slices.Backward(screens[:3]) {
		p.do(chromedp.EmulateViewport(screen.width, screen.height))
		p.demo.pass(0.3)
		p.screenshot(screen.name + "-" + name)
	}
}
