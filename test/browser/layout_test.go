//go:build browser

package browser

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
)

var screenshots = flag.String("screenshots", "", "save TestLayout's screenshots in this `folder`")

var screens = []struct {
	name          string
	width, height int64
}{
	{"tablet", 1180, 760},
	{"tablet-upright", 820, 1100},
	{"phone", 390, 760},
	{"phone-sideways", 844, 390},
}

// On every screen and behind every tab, the things that matter most are in view, and nothing runs off the side.
func TestLayout(t *testing.T) {
	d := startDemo(t)
	d.run("enable", "frame set table 0.5 0 0", "teach a_point_with_a_name_that_is_longer_than_any_screen_is_wide")
	d.run("try sim drive 3 jump 10deg") // a fault with a long message
	p := openPage(d, d.link)
	p.awaitText("#state", "fault")

	for _, screen := range screens {
		p.do(chromedp.EmulateViewport(screen.width, screen.height))
		for _, panel := range []string{"jog", "points", "programs", "diagnostics", "simulator"} {
			p.openTab(panel)
			for _, id := range []string{"stop", "state", "advice", "mode-manual", "control", "power", "override"} {
				p.await(`(b => b.width > 0 && b.left >= 0 && b.top >= 0 && b.right <= innerWidth && b.bottom <= innerHeight)(document.getElementById(%q).getBoundingClientRect())`, id)
			}
			if p.is(`(n => n.scrollHeight > n.clientHeight)(document.getElementById("condition"))`) {
				t.Errorf("%s: the way out of the fault is cut off", screen.name)
			}
			if p.is(`[document.documentElement, document.getElementById(%q)].some(n => n.scrollWidth > n.clientWidth)`, panel) {
				t.Errorf("%s: the %s panel scrolls sideways", screen.name, panel)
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
