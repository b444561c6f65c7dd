// Package browser tests the pendant in real Chromium, against the built binary running its demo:
//
//	go test -tags browser ./test/browser
//
// Chromium is found on PATH, or named by $CHROMIUM. With -screenshots DIR, TestLayout saves what it sees.
package browser
