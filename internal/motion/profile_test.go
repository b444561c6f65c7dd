package motion

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestRampIsContinuousAndWithinItsEffort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		e := effort{1 + 9*random.Float64(), 5 + 200*random.Float64()}
		from, speed := state{random.NormFloat64(), random.NormFloat64(), e.acceleration * (4*random.Float64() - 2)}, float64(random.IntN(2))*random.NormFloat64()
		r := e.settle(from, speed)
		dt := r.duration() / 199.5
		before := from
		for k := 1; k <= 200; k++ {
			now := r.at(float64(k) * dt)
			if math.Abs(now.a) > max(e.acceleration, math.Abs(before.a)-e.jerk*dt)+1e-9 || math.Abs(now.a-before.a) > e.jerk*dt+1e-9 ||
				math.Abs(now.v-before.v-dt*(now.a+before.a)/2) > e.jerk*dt*dt || math.Abs(now.p-before.p-dt*(now.v+before.v)/2) > 2*e.acceleration*dt*dt {
				t.Fatalf("%+v from %+v to %g: %+v follows %+v", e, from, speed, now, before)
			}
			before = now
		}
		if before.v != speed || before.a != 0 {
			t.Fatalf("%+v from %+v to %g ends at %+v", e, from, speed, before)
		}
	}
}

func TestStopFormulasAgreeWithTheRamp(t *testing.T) {
	e := effort{5, 100}
	for _, speed := range []float64{1e-4, 0.1, 0.25, 0.3, 3} {
		stop := e.ramp(state{v: speed}, 0)
		if got := e.stopDistance(speed); math.Abs(got-stop.end()) > 1e-14 || math.Abs(e.stoppableSpeed(got)-speed) > 1e-14 {
			t.Errorf("from %g: distance %g, want %g; inverse %g", speed, got, stop.end(), e.stoppableSpeed(got))
		}
	}
}

// This state is at the very edge of its speed limit, and moving away from its target. Other
// jerk-limited planners have failed to find a profile from it.
func TestAwkwardStateComesToRestAtItsTarget(t *testing.T) {
	const period = 1e-3
	e := effort{10, 100}
	positions := []float64{0.02853333333333339}
	stop := e.ramp(state{positions[0], 0.6800000000000006, 7.999999999999993}, 0)
	for k := 1.0; (k-1)*period < stop.duration(); k++ {
		positions = append(positions, stop.at(k*period).p)
	}
	var f follower
	f.begin(&arm{Settings: &Settings{Period: period}, rise: 0.1}, e)
	*f.at(0) = piece{span: stop.end(), pathSpeed: [2]float64{1, 1}, crawl: e, speed: 1, ceiling: 1, caution: 1}
	f.push()
	f.seal(Limit{})
	for !f.atEnd() && len(positions) < 2000 {
		f.step(throttle{1, 1})
		positions = append(positions, stop.end()-f.p)
	}
	if last := positions[len(positions)-1]; !f.atEnd() || math.Abs(last) > 1e-10 {
		t.Fatalf("it ends at %g", last)
	}
	for order, limit := range []float64{1, 10, 100} {
		for i := range len(positions) - 1 {
			if positions[i] = (positions[i+1] - positions[i]) / period; !(math.Abs(positions[i]) <= limit*(1+1e-6)) {
				t.Fatalf("derivative %d is %g in cycle %d", order+1, positions[i], i)
			}
		}
		positions = positions[:len(positions)-1]
	}
}
