package campaign

import (
	"fmt"
	"strings"
	"time"
)

func init() {
	motions = append(motions,
		move{name: "program", weight: 3, do: func(o *operator) { o.begin("play %s%s", o.program(), o.pick("", " &")) }},
		move{name: "steps", weight: 1, do: func(o *operator) {
			o.begin("step %s", o.program())
			o.wait(o.between(0.1, 2))
			o.begin("step")
		}},
	)
	mishaps = append(mishaps, mishapKind{"enabling in a loop", 1, (*operator).enableInALoop})
}

// program stores a short program of moves and waits, and returns its name. Its "try" must not carry it past a stop.
func (o *operator) program() string {
	var text strings.Builder
	fmt.Fprintf(&text, "repeat %s\n", o.pick("1", "3", "forever"))
	for range 1 + o.IntN(3) {
		blend := o.pick("", " blend=30mm")
		fmt.Fprintln(&text, o.pick("", "try ")+o.pick(
			"movej "+o.joints(o.near(0.3))+blend,
			"movej "+o.joints(o.near(0.1))+" &",
			"movel "+o.position(o.near(0.2))+" speed=500mm/s"+blend,
		))
		fmt.Fprint(&text, o.pick("", "", "wait 100ms\n"))
	}
	return o.store(text.String() + "wait 10ms\nend\n")
}

func (o *operator) store(text string) string {
	name := fmt.Sprintf("p%d", o.monitor.next())
	if err := o.Store().Programs.Put(name, text); err != nil {
		o.fail("the program cannot be stored: %w", err)
	}
	o.note("# %s is: %s", name, strings.ReplaceAll(text, "\n", "; "))
	return name
}

// enableInALoop leaves a program trying to start the arm while the door is open. Closing the door must not start it.
func (o *operator) enableInALoop() mishap {
	m := o.simMishap("", "door open", "door closed")
	open := m.cause
	m.cause = func() {
		open()
		// Behind another fault the program's reset could take so long that its enable comes after the door has closed.
		if o.wait(o.between(0.01, 1)); o.auto() && len(o.monitor.causes) == 0 && o.status.Time > o.monitor.roughTil+time.Second {
			o.begin("play %s", o.store("repeat forever\ntry reset\ntry enable\ntry "+o.jointMove()+"\nwait 20ms\nend\n"))
			o.monitor.latched = o.monitor.latched && o.monitor.estop // the program's own reset may clear a fault
			o.monitor.latched = o.monitor.latched && o.monitor.estop // its reset counts
			o.wait(2)
		}
	}
	return m
}
