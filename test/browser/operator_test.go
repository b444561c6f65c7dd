//go:build browser

package browser

import (
	"armd/internal/api"
	"armd/internal/kin"
)

// On a busy machine the pendant does what it should: it goes dark, drops a late command, or lets a
// lease run out. An operator would then press again, and so do these. Nothing else is tried twice.

// click clicks until the element has had the click.
func (p *page) click(selector string) {
	p.t.Helper()
	evaluate[bool](p, `(window.clicked = false, window.listening?.abort(), window.listening = new AbortController(),
		addEventListener("click", (event) => window.clicked ||= Boolean(event.target.closest(%q)), {capture: true, signal: listening.signal}), true)`, selector)
	p.until("a click on "+selector, func() bool {
		p.press(selector)()
		return p.is("window.clicked")
	})
}

// command clicks a button that sends a command, and waits for its effect.
func (p *page) command(selector string, done func() bool) {
	p.t.Helper()
	const answers = `[...document.querySelectorAll("#toast, #program-note")]`
	p.until("the effect of "+selector, func() (succeeded bool) {
		evaluate[bool](p, answers+`.every((node) => !(node.textContent = ""))`)
		p.click(selector)
		p.until("the effect of "+selector, func() bool {
			succeeded = done()
			return succeeded || p.is(answers+`.some((node) => /is dropped|no connection/.test(node.textContent))`)
		})
		return succeeded
	})
}

// A gesture presses a key, and returns what lets it go.
type gesture func() (release func())

func (p *page) mouseOn(selector string) gesture { return func() func() { return p.press(selector) } }

func (p *page) keyboard(code, key string) gesture { return func() func() { return p.key(code, key) } }

// hold presses a key until, within one press, the arm has come from where it was to where it should be.
func (p *page) hold(press gesture, reached func(from, now api.Status) bool) (from api.Status, release func()) {
	p.t.Helper()
	p.until("one press to be enough", func() (succeeded bool) {
		from = p.demo.awaitState("ready")
		release = press()
		p.until("the held key's effect", func() bool {
			held := p.is(`document.querySelector(".held")`)
			succeeded = reached(from, p.demo.status())
			return succeeded || !held
		})
		if !succeeded {
			release()
		}
		return succeeded
	})
	return from, release
}

func travelled(metres float64) func(from, now api.Status) bool {
	return func(from, now api.Status) bool {
		return kin.Vec(now.Position).Sub(kin.Vec(from.Position)).Norm() > metres
	}
}

// jog holds a key until the tool has gone 10 mm, and returns the direction that it took.
func (p *page) jog(press gesture) kin.Vec3 {
	p.t.Helper()
	from, release := p.hold(press, travelled(0.01))
	release()
	return kin.Vec(p.demo.awaitState("ready").Position).Sub(kin.Vec(from.Position)).Unit()
}
