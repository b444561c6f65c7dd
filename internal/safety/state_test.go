package safety

import "testing"

func eachTransition(visit func(from Phase, e Event, to Phase)) {
	for from := range numPhases {
		for e := range numEvents {
			if to, ok := from.Next(e); ok {
				visit(from, e, to)
			}
		}
	}
}

func TestOnlyACommandLeadsTowardMotion(t *testing.T) {
	eachTransition(func(from Phase, e Event, to Phase) {
		switch {
		case to == Moving && (e != Move || !from.Powered() || from == Enabling),
			to.Powered() && !from.Powered() && (e != Enable || from != Disabled && from != Holding || to != Enabling),
			from == Faulting && to != Faulted,
			from == Faulted && e != Reset,
			from == Resetting && to.Powered():
			t.Errorf("event %d leads from %v to %v", e, from, to)
		}
	})
}

func TestAFaultIsTakenInEveryPhaseThatHasNone(t *testing.T) {
	for from := range numPhases {
		to, _ := from.Next(Trip)
		if to != Faulting && to != Faulted {
			t.Errorf("a fault in %v leads to %v", from, to)
		}
		if mayMove := from.State() == StateMoving || from.State() == StateStopping; mayMove && to != Faulting {
			t.Errorf("a fault in %v does not brake first", from)
		}
	}
}

func TestEveryPhaseHasAWayBackToDisabled(t *testing.T) {
	reaches := map[Phase]bool{Disabled: true}
	for range numPhases {
		eachTransition(func(from Phase, _ Event, to Phase) { reaches[from] = reaches[from] || reaches[to] })
	}
	for phase := range numPhases {
		if !reaches[phase] || phase.State() == "" {
			t.Errorf("%v is a dead end, or has no state", phase)
		}
	}
}

func TestEveryReasonHasItsOwnName(t *testing.T) {
	seen := map[string]bool{"": true}
	for _, r := range Reasons() {
		if seen[r.String()] {
			t.Errorf("reason %d is named %q", r, r)
		}
		seen[r.String()] = true
	}
}
