package authority

import (
	"errors"
	"testing"

	"pgregory.net/rapid"

	"armd/internal/api"
)

var (
	byClient = Stop{Cause: errors.New("stop"), ByClient: true}
	byCell   = Stop{Cause: errors.New("fault")}
)

// The model is the rule as it is worded: a request is cancelled if any stop came after its receipt.
func TestStopCancelsExactlyWhatWasReceivedBeforeIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		type request struct {
			receipt         Receipt
			ticket          *Ticket
			stopped, paused bool
		}
		var ledger Ledger
		var requests []*request
		each := func(do func(*request)) {
			for _, r := range requests {
				do(r)
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"receive": func(*rapid.T) { requests = append(requests, &request{receipt: ledger.Receive()}) },
			"open": func(t *rapid.T) {
				if len(requests) == 0 {
					t.Skip()
				}
				if r := rapid.SampledFrom(requests).Draw(t, "request"); r.ticket == nil {
					r.ticket = ledger.Open(r.receipt)
				}
			},
			"stop": func(t *rapid.T) {
				ledger.Stop(rapid.SampledFrom([]Stop{byClient, byCell}).Draw(t, "stop"), nil)
				each(func(r *request) { r.stopped = true })
			},
			"pause":  func(*rapid.T) { ledger.Pause(nil); each(func(r *request) { r.paused = true }) },
			"resume": func(*rapid.T) { ledger.Resume(); each(func(r *request) { r.paused = false }) },
			"": func(t *rapid.T) {
				each(func(r *request) {
					if r.ticket != nil && ((r.ticket.Stop() != nil) != r.stopped || r.ticket.Waits() != r.paused) {
						t.Fatalf("request %d has the stop %v and waits %v, want %+v", r.receipt, r.ticket.Stop(), r.ticket.Waits(), r)
					}
				})
			},
		})
	})
}

func TestStopSparesOnlyItsSenderAndThoseWhoWaitForIt(t *testing.T) {
	var ledger Ledger
	script, other := ledger.Open(0), ledger.Open(0)
	program := script.Child()
	if ledger.Stop(byClient, program); script.Stop() != nil || program.Stop() != nil || other.Stop() == nil {
		t.Error("a program's stop must cancel all but itself and its script")
	}
	if ledger.Stop(byClient, script); program.Stop() == nil || program.Child().Stop() == nil {
		t.Error("a script's stop must cancel its program, and whatever that hands on")
	}
}

func TestOnlyTheCellsStopsAreOutlivedByAScript(t *testing.T) {
	var ledger Ledger
	script := ledger.Open(0)
	ledger.Stop(byCell, nil)
	if script.Renew(); script.Stop() != nil {
		t.Error("the line after a fault is cancelled")
	}
	ledger.Stop(byCell, nil)
	ledger.Stop(byClient, nil)
	ledger.Stop(byCell, nil)
	if script.Renew(); script.Stop() == nil {
		t.Error("the line after a client's stop may run")
	}
}

func TestControlIsTheHoldersOrElseTheUsers(t *testing.T) {
	alice, bob := api.Client{ID: "a"}, api.Client{ID: "b"}
	var user *api.Client
	c := Control{User: func() *api.Client { return user }}
	if user = &bob; c.Acquire(alice) == nil {
		t.Error("control was taken from a client whose motion is under way")
	}
	if user = nil; c.Acquire(alice) != nil || c.Authorize(bob) == nil {
		t.Error("control is not exclusive")
	}
	if c.Release(bob); !c.Keeps(alice) {
		t.Error("another client released it")
	}
	if c.Release(alice); c.Authorize(bob) != nil {
		t.Error("it was not released")
	}
}
