package tour

import (
	"context"
	"math"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/safety"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
	"armd/internal/testkit/arms"
)

// play runs the tour in virtual time.
func play(t *testing.T, robot *kin.Robot) (*Tour, string) {
	t.Helper()
	var out strings.Builder
	c := config.SimulatedCell(robot)
	tour := New(c, &out, 0)
	virtual, err := supervisor.NewVirtual(supervisor.VirtualOptions{Cell: c, Observe: tour.Watch})
	if err != nil {
		t.Fatal(err)
	}
	err = tour.Play(t.Context(), func(ctx context.Context, line string) (notes []string, err error) {
		err = virtual.Play(ctx, line, func(m interp.Message) { notes = append(notes, m.Text) })
		return notes, err
	}, false)
	if end := &tour.meter.now; err != nil || end.Phase != safety.Disabled || end.Faults > 0 {
		t.Fatalf("the tour ends %s, after %d faults: %v\n%s", end.State(), end.Faults, err, &out)
	}
	return tour, out.String()
}

func TestTheTourShowsTheMainJobInAboutTwentySeconds(t *testing.T) {
	tour, out := play(t, arms.Load(t, config.DefaultRobot))
	m := &tour.meter
	if strings.Contains(out, "refused") || !strings.Contains(out, "close to a singularity") || m.setpoints != 2 {
		t.Errorf("the arm should reach two setpoints, and be held by σ_min alone:\n%s", out)
	}
	if m.offLine == 0 || m.offLine > 10e-6 || m.offSetpoint > 1e-6 {
		t.Errorf("%g m off its line, and %g m off its setpoint", m.offLine, m.offSetpoint)
	}
	if seconds := m.now.Time.Seconds(); seconds < 14 || seconds > 24 {
		t.Errorf("it takes %.1f s", seconds)
	}
}

func TestEveryArmFinishesTheTour(t *testing.T) {
	for _, arm := range append(arms.BuiltIn(t), arms.Published(t)...) {
		t.Run(arm.Name, func(t *testing.T) {
			tour, out := play(t, arm.Robot)
			if tour.meter.lag == 0 {
				t.Errorf("it never moved:\n%s", out)
			}
		})
	}
}

func TestTheDistanceFromALineIsTheWorstOfThePath(t *testing.T) {
	path := []kin.Vec3{{X: 1, Y: 1}, {X: 2, Y: 1.3, Z: 0.4}, {X: 3, Y: 1.1}}
	if got := furthestFromLine(path, kin.Vec3{X: 5, Y: 1}); math.Abs(got-0.5) > 1e-12 {
		t.Errorf("got %g, want 0.5", got)
	}
}
