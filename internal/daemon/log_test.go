package daemon

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"armd/internal/config"
	"armd/internal/control/narrate"
	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/sim/rig"
	"armd/internal/testkit/arms"
)

func TestTheJournalGetsPrioritiesAndOneLineAnEvent(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "journal"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var stat syscall.Stat_t
	if err := syscall.Fstat(int(file.Fd()), &stat); err != nil {
		t.Fatal(err)
	}
	t.Setenv("JOURNAL_STREAM", fmt.Sprintf("%d:%d", stat.Dev, stat.Ino))

	log := NewLog(file)
	log.Info("ready", "core", 7)
	log.With("client", "a\nb").Warn("two\n<3>lines")
	log.Error("fault")
	written := make(chan struct{})
	log.lines <- logLine{written: written}
	<-written
	got, err := os.ReadFile(file.Name())
	if want := "<6>ready core=7\n<4>two <3>lines client=\"a\\nb\"\n<3>fault\n"; string(got) != want {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestALogThatNobodyReadsBlocksNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if every goroutine blocks
		reader, writer := io.Pipe()
		log, start := NewLog(writer), time.Now()
		for range 4 * logBacklog {
			log.Info("line")
		}
		if log.Flush(); time.Since(start) > time.Second {
			t.Errorf("logging and flushing took %v", time.Since(start))
		}
		_ = reader.Close()
		close(log.lines)
	})
}

func TestMissingDrivesAreNamedOnce(t *testing.T) {
	c := config.SimulatedCell(arms.Load(t, "ur10"))
	r, err := rig.New(c.Control(), kin.NewChain(c.Robot).WorkingPose())
	if err != nil {
		t.Fatal(err)
	}
	var log strings.Builder
	h := stateLogger{cfg: &r.Config, narrator: narrate.New(&r.Config), log: slog.New(slog.NewTextHandler(&log, nil)), systemd: newNotifier()}
	for _, kind := range []sim.Kind{sim.DriveUnplug, sim.DrivePlug} {
		r.Apply(rig.Action{Plant: sim.Action{Kind: kind, Target: 2}})
		for range 10_000 {
			h.watch(r.Step())
		}
	}
	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	if strings.Count(log.String(), "waiting for the drives of joint 3 (elbow)") != 1 || len(lines) > 5 || !strings.Contains(lines[len(lines)-1], "disabled") {
		t.Errorf("the log has:\n%s", &log)
	}
}
