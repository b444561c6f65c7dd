//go:build browser

package browser

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

// page is a tab, worked as an operator would: by real pointer and key events, at the places where things are drawn.
type page struct {
	t     *testing.T
	demo  *demo
	ctx   context.Context
	close func()
}

// browser is the one Chromium of all the tests.
var browser context.Context

func startBrowser() (stop func()) {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.StartTimeout(2*patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // as root, Chromium does not start with its sandbox
	if path := os.Getenv("CHROMIUM"); path != "" {
		options = append(options, chromedp.ExecPath(path))
	}
	allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
	browser, _ = chromedp.NewContext(allocator)
	if err := chromedp.Do(browser); err != nil {
		panic(fmt.Sprintf("starting Chromium: %v", err))
	}
	return func() { _ = chromedp.Cancel(browser); stopAllocator() }
}

// openPage opens a link in a window and profile of its own, at a tablet's size. An exception,
// or anything that the security policy blocks, fails the test.
func openPage(d *demo, link fmt.Stringer) *page {
	t := d.t
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext())
	must(t, chromedp.Do(ctx))
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err == nil && (message.Type == chromedp.ConsoleException || strings.Contains(message.Text, "Content Security Policy")) {
				t.Errorf("the page logged: %v", message)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); <-done })
	p := &page{t, d, ctx, closeTab}
	p.do(chromedp.EmulateViewport(1180, 760), chromedp.Navigate(link.String()))
	return p
}

// openEnabled opens the pendant and presses Enable.
func openEnabled(d *demo, link fmt.Stringer) *page {
	d.t.Helper()
	p := openPage(d, link)
	p.awaitText("#state", "disabled")
	p.command("#power", p.shows("#state", "ready"))
	return p
}

func (p *page) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	must(p.t, chromedp.Do(p.ctx, actions...))
}

func evaluate[T any](p *page, format string, args ...any) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	must(p.t, err)
	return value
}

// await waits until a JavaScript expression is true.
func (p *page) await(format string, args ...any) {
	p.t.Helper()
	p.until(fmt.Sprintf(format, args...), func() bool { return p.is(format, args...) })
}

func (p *page) is(format string, args ...any) bool {
	p.t.Helper()
	return evaluate[bool](p, "Boolean("+format+")", args...)
}

// until repeats a look, or an attempt, until it succeeds.
func (p *page) until(what string, succeeds func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !succeeds(); time.Sleep(25 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s\nThe page reads:\n%s", what, evaluate[string](p, "document.body.innerText.replace(/\\s+/g, ' ')"))
		}
	}
}

// shows tells whether an element shows a text, in any letter case.
func (p *page) shows(selector, text string) func() bool {
	return func() bool {
		return p.is(`(n => n?.checkVisibility() && n.innerText.toLowerCase().includes(%q))(document.querySelector(%q))`, strings.ToLower(text), selector)
	}
}

// told tells whether the last toast had a text, even if it has faded since.
func (p *page) told(text string) func() bool {
	return func() bool { return p.is(`document.querySelector("#toast").textContent.includes(%q)`, text) }
}

func (p *page) awaitText(selector, text string) {
	p.t.Helper()
	p.until(text+" in "+selector, p.shows(selector, text))
}

// locate scrolls to an element, waits until a pointer would hit it, and returns its middle.
func (p *page) locate(selector string) (x, y float64) {
	p.t.Helper()
	const middle = `((node) => {
		if (!node || node.disabled) return null;
		node.scrollIntoView({block: "nearest", inline: "nearest"});
		const box = node.getBoundingClientRect(), at = [box.x + box.width / 2, box.y + box.height / 2];
		return node.contains(document.elementFromPoint(...at)) ? at : null;
	})(document.querySelector(%q))`
	var at []float64
	p.until(selector, func() bool {
		at = evaluate[[]float64](p, middle+" ?? []", selector)
		return len(at) == 2
	})
	return at[0], at[1]
}

// press holds the mouse down on an element, until release is called.
func (p *page) press(selector string) (release func()) {
	p.t.Helper()
	x, y := p.locate(selector)
	p.mouse(input.DispatchMouseEventTypeMousePressed, x, y, input.MouseButtonLeft, leftDown)
	return func() { p.mouse(input.DispatchMouseEventTypeMouseReleased, x, y, input.MouseButtonLeft, 0) }
}

// The mouse buttons that are down after an event.
const leftDown, rightDown = 1, 2

func (p *page) mouse(kind input.DispatchMouseEventType, x, y float64, button input.MouseButton, down int64) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, input.DispatchMouseEvent, input.DispatchMouseEventParams{Type: kind, X: x, Y: y, Button: button, Buttons: down, ClickCount: 1})
	must(p.t, err)
}

// touch holds a finger on an element, until release is called.
func (p *page) touch(selector string) (release func()) {
	p.t.Helper()
	x, y := p.locate(selector)
	send := func(kind input.DispatchTouchEventType, fingers []*input.TouchPoint) {
		_, err := chromedp.Call(p.ctx, input.DispatchTouchEvent, input.DispatchTouchEventParams{Type: kind, TouchPoints: fingers})
		must(p.t, err)
	}
	send(input.DispatchTouchEventTypeTouchStart, []*input.TouchPoint{{X: x, Y: y}})
	return func() { send(input.DispatchTouchEventTypeTouchEnd, []*input.TouchPoint{}) }
}

// key holds a key of the keyboard down, until release is called.
func (p *page) key(code, key string) (release func()) {
	p.t.Helper()
	send := func(kind input.DispatchKeyEventType) {
		_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: kind, Code: code, Key: key})
		must(p.t, err)
	}
	send(input.DispatchKeyEventTypeKeyDown)
	return func() { send(input.DispatchKeyEventTypeKeyUp) }
}

// repeatKey is what the keyboard sends again and again while a key stays down.
func (p *page) repeatKey(code, text string) {
	p.t.Helper()
	key := strings.Replace(text, "\r", "Enter", 1)
	_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent,
		input.DispatchKeyEventParams{Type: input.DispatchKeyEventTypeKeyDown, Code: code, Key: key, Text: text, AutoRepeat: new(true)})
	must(p.t, err)
}

// fill replaces a field's text.
func (p *page) fill(selector, text string) {
	p.t.Helper()
	p.until("typing in "+selector, func() bool {
		p.click(selector)
		evaluate[bool](p, "document.querySelector(%q).select(), true", selector)
		_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
		must(p.t, err)
		return p.is("document.querySelector(%q).value === %q", selector, text)
	})
}

func (p *page) openTab(panel string) {
	p.t.Helper()
	p.click(fmt.Sprintf(`#tabs [aria-controls=%q]`, panel))
}

func (p *page) chooseFrame(frame string) {
	p.t.Helper()
	p.click(fmt.Sprintf(`#jog-frames [data-value=%q]`, frame))
}

// jogKey selects a jog key by its label, such as "Z minus".
func jogKey(label string) string { return fmt.Sprintf(`#jog-keys [aria-label=%q]`, label) }
