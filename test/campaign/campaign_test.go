package campaign

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/safety"
)

var (
	cycles    = flag.Int("cycles", shortCampaign, "run at least this many cycles, shared among the cells")
	firstSeed = flag.Uint64("seed", 1, "the seed of each cell's first run")
	ownCell   = flag.String("cell", "", "run on this cell file alone, given by its absolute path")
	history   = flag.Int("history", 40, "print this many of the requests before a violation")
	tracePath = flag.String("csv", "", "write each run's trace to this file; use it with one cell and -cycles 1")
)

const shortCampaign = 400_000 // cycles

// mostViolations is how many runs of a cell may fail before its campaign is given up.
const mostViolations = 5

// A tally is how much a campaign has exercised. It alone reads the controller's faults.
type tally struct {
	cycles, moving               int
	nearLimit, nearZone, nearCap int
	overtaken                    int // requests that a stop found on their way in
	faults, drawn                map[string]int

	seenFaults uint32
}

func TestCampaign(t *testing.T) {
	if *ownCell != "" {
		cells = []cell{{name: "own", load: func() (*config.Cell, error) { return config.LoadCell(*ownCell) }}}
	}
	if *cycles == shortCampaign {
		cells = slices.DeleteFunc(cells, func(c cell) bool { return c.longOnly })
	}
	for _, c := range cells {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			loaded, err := c.load()
			if err != nil {
				t.Fatal(err)
			}
			count := tally{faults: map[string]int{}, drawn: map[string]int{}}
			violations := 0
			for seed := *firstSeed; count.cycles*len(cells) < *cycles; seed++ {
				if log, err := play(&c, loaded, seed, &count); err != nil {
					t.Errorf("seed %d: %v\n%s\nThis repeats it:\ngo test ./test/campaign -run 'TestCampaign/%s$' -seed %d -cycles 1 -csv trace.csv",
						seed, err, strings.Join(log[max(0, len(log)-*history):], "\n"), c.name, seed)
					if violations++; violations == mostViolations {
						t.FailNow()
					}
				}
			}
			t.Logf("%+v", count)
			if count.moving < count.cycles/10 || len(count.faults) == 0 {
				t.Error("the operator hardly moved the arm, or hardly broke it")
			}
		})
	}
}

// play is one run. It returns the first violation, and what was done up to it.
func play(c *cell, loaded *config.Cell, seed uint64, count *tally) (log []string, err error) {
	s, err := newSession(c, loaded, count)
	if err != nil {
		return nil, err
	}
	defer func() {
		s.close()
		switch failure := recover().(type) {
		case nil:
		case violation:
			log, err = s.log, failure.error
		default:
			panic(failure)
		}
	}()
	newOperator(s, seed).work()
	return nil, nil
}

// add counts a cycle. It refuses the faults that only a bug in armd can raise.
func (t *tally) add(s *control.Status) error {
	t.cycles++
	if s.Report.Moving {
		t.moving++
	}
	before := t.seenFaults
	if t.seenFaults = s.Faults; s.Faults <= before {
		return nil
	}
	name := s.Cause.Reason.String()
	t.faults[name]++
	if strings.HasPrefix(name, "gate_") || s.Cause.Reason == safety.StopOverdue {
		return fmt.Errorf("armd raised %s against itself: %+v", name, s.Cause)
	}
	return nil
}
