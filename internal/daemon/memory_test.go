package daemon

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/core"
	"armd/internal/supervisor/incident"
	"armd/internal/testkit/arms"
)

var virtualTime = flag.Duration("virtual", 3*time.Minute, "how long TestNeitherProcessGrows keeps the arm at work")

// TestMain lets the test binary be started again as the core.
func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == core.Subcommand {
		if err := core.Main(); err != nil {
			panic(err)
		}
		return
	}
	m.Run()
}

// shift is about a minute of work, with a fault and so an incident.
const shift = `enable
teach start
repeat 5
  mode manual
  jog world z -50mm/s for 2s
  jog joint 1 10deg/s for 1s
  teach aside
  mode auto
  servo start
  movel aside speed=100mm/s
  movej start
  wait 1s
end
try sim estop on
try wait 1s
sim estop off
reset`

type footprint struct {
	coreKB, heapKB int // the core's own pages in RAM, without its code; the supervisor's live heap
	goroutines     int
}

func measure(t *testing.T, d *Daemon) footprint {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	f := footprint{heapKB: int(stats.HeapAlloc >> 10), goroutines: runtime.NumGoroutine()}
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", d.Core.PID()))
	_, rest, _ := strings.Cut(string(status), "RssAnon:")
	if _, err := fmt.Sscan(rest, &f.coreKB); err != nil {
		t.Errorf("the core's memory: %v", err)
	}
	return f
}

func (f footprint) exceeds(earlier footprint) bool {
	return f.coreKB > earlier.coreKB+256 || f.heapKB > earlier.heapKB+512 || f.goroutines > earlier.goroutines
}

// eventually waits for a condition, or for a minute.
func eventually(condition func() bool) {
	for deadline := time.Now().Add(time.Minute); !condition() && time.Now().Before(deadline); {
		time.Sleep(20 * time.Millisecond)
	}
}

func TestNeitherProcessGrows(t *testing.T) {
	dir := t.TempDir()
	c := config.SimulatedCell(arms.Load(t, "ur10"))
	c.Safety.CommandAge, c.Safety.SupervisorTimeout = 2*time.Second, 5*time.Second // so the core may run far ahead
	options := Options{Cell: c, unpaced: true, Places: &Places{Socket: filepath.Join(dir, "s"), State: dir, Address: "127.0.0.1:0"}}

	err := Drive(t.Context(), options, "test", func(ctx context.Context, d *Daemon, run RunLine) error {
		var first footprint
		for shifts := 1; shifts <= 2 || d.Supervisor.Time() < virtualTime.Seconds(); shifts++ {
			if _, err := run(ctx, shift); err != nil {
				return fmt.Errorf("shift %d, line %d: %w", shifts, api.AsError(err).Line, err)
			}
			if shifts == 1 {
				eventually(func() bool { _, err := incident.NewStore(dir).Get("last"); return err == nil })
				first = measure(t, d)
			}
		}
		// The heap swings with the black box's array and the incidents on their way to the disk. A leak stays.
		var last footprint
		eventually(func() bool { last = measure(t, d); return !last.exceeds(first) })
		if t.Logf("after one shift %+v, and after %.0f s %+v", first, d.Supervisor.Time(), last); last.exceeds(first) {
			t.Error("it has grown")
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
