package motion_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/motion/planner"
)

// spoil changes one of these numbers: a little, a lot, or into no number at all.
func spoil(random *rand.Rand, numbers ...*float64) {
	x := numbers[random.IntN(len(numbers))]
	odd := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, -*x, 1e-300, 1e300, 1e-11, 1e8, *x + 1e-6, *x + 0.02, *x + 1, *x * 100}
	*x = odd[random.IntN(len(odd))]
}

func TestSpoiledPathsBreakNoLimit(t *testing.T) {
	w, random := watchArm(t, "ur10"), rand.New(rand.NewPCG(3, 3))
	w.setManual(true)
	w.spoiled = true
	home, refused := *w.Target(), 0
	for range 400 {
		w.place(home)
		route := w.planner.Begin(&home)
		m := lineTo(w.tool().P.AddScaled(0.15, kin.UnitY), 1, 0)
		knots, err := route.Add(&m)
		if err != nil {
			t.Fatal(err)
		}
		r, k, j := motion.Follow(), &knots[random.IntN(len(knots))], random.IntN(6)
		spoil(random, &r.Acceleration, &r.Jerk, &k.Span, &k.PathSpeed, &k.Q[j], &k.DQ[j], &k.DDQ[j])
		w.note("%+v with %+v", r, *k)
		w.Start(&r)
		for i := range knots {
			if w.Feed(&knots[i]) != motion.Accepted {
				refused++
				break
			}
		}
		w.run(1)
	}
	if refused < 100 {
		t.Errorf("only %d were refused", refused)
	}
}

func TestSpoiledRequestsBreakNoLimit(t *testing.T) {
	for _, name := range []string{"ur10", "iiwa14"} {
		w, random := watchArm(t, name), rand.New(rand.NewPCG(4, 4))
		w.setManual(true)
		for range 3000 {
			r := motion.Request{Kind: motion.Kind(random.IntN(10)), Rates: kin.Joints{random.NormFloat64()}, Frame: kin.NoRotation, Target: w.poseNearby(0.1 * random.NormFloat64())}
			spoil(random, &r.Rates[0], &r.Rates[random.IntN(kin.MaxJoints)], &r.Frame.X.X, &r.Travel, &r.Target.P.Z, &r.Target.R.Y.Y, &r.Speed)
			w.note("%+v", r)
			w.Start(&r)
			w.run(0.1 * random.Float64())
		}
	}
}

func TestGeneratorDoesNotAllocate(t *testing.T) {
	w := watchArm(t, "iiwa14")
	home, target := *w.Target(), w.poseNearby(0.1)
	w.mustMove(planner.Move{Kind: planner.Line, Target: target})
	requests := []motion.Request{
		motion.Follow(), worldJog(5), jointJog(0, 1), {Kind: motion.JogElbow, Rates: kin.Joints{1}},
		{Kind: motion.JogCylinder, Rates: kin.Joints{0, 1}}, {Kind: motion.Servo, Target: target}, {Kind: motion.Stream, Target: target},
	}
	allocations := testing.AllocsPerRun(1, func() {
		for i := range requests {
			w.Reset(&home)
			w.Start(&requests[i])
			for k := range w.unfed {
				w.Feed(&w.unfed[k])
			}
			for range 3000 {
				w.Step()
			}
			if *w.Target() == home {
				t.Error("a request moved nothing")
			}
		}
	})
	if allocations != 0 {
		t.Errorf("%g allocations", allocations)
	}
}
