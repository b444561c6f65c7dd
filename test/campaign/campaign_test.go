package campaign

import (
	"context"
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/script"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
)

var (
	cycles    = flag.Int("cycles", 500_000, "run at least this many cycles, shared among the cells")
	firstSeed = flag.Uint64("seed", 1, "the seed of each cell's first script")
)

// cells are relative to the top of the project.
var cells = []string{
	"configs/wired.toml",
	"test/campaign/cells/puma600.toml",
	"test/campaign/cells/iiwa14.toml",
	"test/campaign/cells/scara.toml",
	"test/campaign/cells/odrive.toml",
}

// A tally is how much a campaign has exercised. It alone reads the controller's status.
type tally struct {
	cycles, moving               int
	nearLimit, nearZone, nearCap int
	faults                       map[string]int
}

func TestCampaign(t *testing.T) {
	failed := t.Failed // in any cell: one script that shows a violation is enough
	for index, path := range cells {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".toml"), func(t *testing.T) {
			t.Parallel()
			loaded, err := config.LoadCell(filepath.Join("../..", path))
			if err != nil {
				t.Fatal(err)
			}
			count := tally{faults: map[string]int{}}
			for seed := *firstSeed; count.cycles*len(cells) < *cycles; seed++ {
				if failed() {
					return
				}
				source := writeScript(loaded, seed, uint64(index))
				if line, err := play(loaded, source, &count); err != nil {
					lines := strings.SplitAfter(source, "\n")
					t.Fatalf("seed %d, in line %d: %v\nThis repeats it:\narmd dryrun --config %s --trace trace.csv - <<END\n%sEND",
						seed, line, err, path, strings.Join(lines[:line], ""))
				}
			}
			t.Logf("%+v", count)
			if count.moving < count.cycles/5 || len(count.faults) < 3 {
				t.Error("the scripts hardly moved the arm, or hardly broke it")
			}
		})
	}
}

// play runs a script as armd dryrun does. It returns the first violation, and the line that was running.
func play(loaded *config.Cell, source string, count *tally) (line int, err error) {
	ctx, fail := context.WithCancelCause(context.Background())
	defer fail(nil)
	var m *monitor
	var faults uint32
	virtual, err := supervisor.NewVirtual(supervisor.VirtualOptions{
		Cell: loaded,
		Announce: func(l *script.Line) {
			if ctx.Err() == nil {
				line = l.Number
				m.hear(l)
			}
		},
		Observe: func(s *control.Status) {
			if m == nil {
				return
			}
			if err := m.judge(s.Time); err != nil {
				fail(fmt.Errorf("at %v, %w", s.Time, err))
			}
			if err := count.add(s, s.Faults != faults); err != nil {
				fail(fmt.Errorf("at %v, %w", s.Time, err))
			}
			faults = s.Faults
		},
	})
	if err != nil {
		return 0, err
	}
	m = newMonitor(loaded, virtual.Rig.Plant)
	err = virtual.Play(ctx, source, func(interp.Message) {})
	count.nearLimit += m.nearings.limit
	count.nearZone += m.nearings.zone
	count.nearCap += m.nearings.cap
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return line, err
}

// add counts a cycle. It refuses the faults that only a bug in armd can raise.
func (t *tally) add(s *control.Status, newFault bool) error {
	t.cycles++
	if s.Report.Moving {
		t.moving++
	}
	if !newFault {
		return nil
	}
	t.faults[s.Cause.Reason.String()]++
	if s.Cause.Reason >= safety.StopOverdue && s.Cause.Reason.IsFault() {
		return fmt.Errorf("armd raised %s against itself: %+v", s.Cause.Reason, s.Cause)
	}
	return nil
}
