package scenarios

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/safety/zone"
	"armd/internal/testkit/arms"
)

func workingPose(t *testing.T) kin.Joints {
	return kin.NewChain(arms.Load(t, "ur10")).WorkingPose()
}

// weave swings every joint at its own pace, from rest to rest in some seconds.
func weave(start kin.Joints, seconds float64) func(t float64) []float64 {
	return func(t float64) []float64 {
		q, phase := start, math.Pi*t/seconds
		for i := range 6 {
			q[i] += 0.3 * math.Pow(math.Sin(phase), 3) * math.Cos(float64(i%3+1)*phase+float64(i))
		}
		return q[:6]
	}
}

// offTime is the most by which a joint is off a point at that point's time. The trajectory starts within some cycles of its line.
func (r *run) offTime(points func(t float64) []float64, rate, seconds float64) float64 {
	best, first := math.Inf(1), int(math.Round((r.origin()-r.first().t)*1e3))
	for start := first; start < first+5; start++ {
		worst := 0.0
		for k := 0.0; k <= math.Round(rate*seconds); k++ {
			at := &r.rows[min(start+int(math.Round(1e3*k/rate)), len(r.rows)-1)]
			for i, q := range points(k / rate) {
				worst = max(worst, math.Abs(at.cmd[i]-q))
			}
		}
		best = min(best, worst)
	}
	return best
}

// offPath is how far the targets stray from a curve in joint space, along which they must go forward.
func (r *run) offPath(points func(t float64) []float64, seconds float64) (worst float64) {
	step := seconds / 1e5
	distance := func(q *kin.Joints, t float64) (sum float64) {
		for i, value := range points(t) {
			sum += (q[i] - value) * (q[i] - value)
		}
		return math.Sqrt(sum)
	}
	t := 0.0
	for k := 0; k < len(r.rows); k += 5 {
		q := &r.rows[k].cmd
		for t < seconds && distance(q, t+step) <= distance(q, t)+1e-12 {
			t += step
		}
		worst = max(worst, distance(q, t))
	}
	return worst
}

func TestTrajectoryPassesEachPointAtItsTime(t *testing.T) {
	t.Parallel()
	start := workingPose(t)
	cosine := func(t float64) []float64 { // its acceleration steps at both ends
		q := start
		q[0] += 0.1 * (1 - math.Cos(math.Pi*t))
		return q[:6]
	}
	rounded := func(t float64) []float64 { // as a coarse encoder has recorded it
		q := weave(start, 2)(t)
		for i := range q {
			q[i] = start[i] + 4e-4*math.Round((q[i]-start[i])/4e-4)
		}
		return q
	}
	for name, c := range map[string]struct {
		points    func(t float64) []float64
		rate, off float64
	}{
		"sparse": {weave(start, 2), 5, 1e-4}, "as planners sample": {weave(start, 2), 10, 1e-4}, "dense": {weave(start, 2), 1000, 1e-4},
		"abrupt": {cosine, 100, 5e-4}, "rounded": {rounded, 200, 6e-4},
	} {
		t.Run(name, func(t *testing.T) {
			r := play(t, simulated(t, "ur10"), "mode auto\nenable\nfollow "+writeRows(t, sixJoints, c.rate, 2, c.points))
			off := r.offTime(c.points, c.rate, 2)
			t.Logf("%.2g rad off, and over after %.3f s", off, r.last().t-r.origin())
			r.atMost("the radians off", off, c.off)
			r.near("the time", r.last().t-r.origin(), 2, 0.02)
		})
	}
}

func TestOverridePauseAndStopKeepToTheTrajectorysPath(t *testing.T) {
	t.Parallel()
	points := weave(workingPose(t), 2)
	follow := "enable\nfollow " + writeRows(t, sixJoints, 100, 2, points)
	for name, c := range map[string]struct {
		script      string
		least, most float64 // seconds
		arrives     bool
	}{
		"override": {"mode auto\noverride 50%\n" + follow, 4, 4.05, true},
		"changes":  {"mode auto\n" + follow + " &\nwait 600ms\noverride 20%\nwait 1s\noverride 100%", 2.6, 3, true},
		"pause":    {"mode auto\n" + follow + " &\nwait 700ms\npause\nwait 1s\nresume", 3, 3.6, true},
		"stop":     {"mode auto\n" + follow + " &\nwait 700ms\nstop", 0.7, 1.1, false},
		"manual":   {follow, 2.5, 6, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := play(t, simulated(t, "ur10"), c.script)
			r.atMost("the radians off the path", r.offPath(points, 2), 1e-4)
			r.near("the time", r.last().t-r.origin(), (c.least+c.most)/2, (c.most-c.least)/2)
			if arrived := math.Abs(r.last().cmd[0]-points(2)[0]) < 1e-8; arrived != c.arrives {
				t.Errorf("it ends at %v", r.last().cmd)
			}
			if late := strings.Contains(r.stderr, "runs late, since manual mode"); late != (name == "manual") {
				t.Errorf("its notes are %q", r.stderr)
			}
		})
	}
}

func TestTrajectoryIsRefusedWithTheRowAndTheLimit(t *testing.T) {
	t.Parallel()
	start := workingPose(t)
	with := func(change func(t float64) float64) func(t float64) []float64 {
		return func(t float64) []float64 {
			q := sway(start, 6)(t)
			q[2] += change(t)
			return q
		}
	}
	spike := func(height float64) func(float64) float64 {
		return func(t float64) float64 { return height * max(0, 1-100*math.Abs(t-0.5)) }
	}
	for want, points := range map[string]func(t float64) []float64{
		`row 52: joint 3 \(elbow\) would need .* over its speed limit, 180`:      with(spike(0.1)),
		`row 5[123]: joint 3 \(elbow\) would need .* over its (jerk|accel)`:      with(spike(0.004)),
		`row 10[123]: joint 3 \(elbow\) would need .* its acceleration limit, 6`: with(func(t float64) float64 { return 0.2 * math.Exp(-50*(t-1)*(t-1)) }),
		`row 2: joint 3 \(elbow\) .* start and end it at rest`:                   with(func(t float64) float64 { return 0.5 * t * math.Pow(1-t/2, 4) }),
		`row 52: joint 3 \(elbow\) cannot go to 376`:                             with(spike(5)),
		`row 2: joint 3 \(elbow\) is 5.7.* "movej 0`:                             with(func(float64) float64 { return 0.1 }),
	} {
		r := attempt(t, simulated(t, "ur10"), "mode auto\nenable\nfollow "+writeRows(t, sixJoints, 100, 2, points))
		if r.err == nil || !regexp.MustCompile(want).MatchString(r.err.Error()) || travel(r.rows) > 0 {
			t.Errorf("it gave %v, and moved the arm by %g; want %s", r.err, travel(r.rows), want)
		}
	}
}

func offPolygon(q *kin.Joints, corners []kin.Joints) float64 {
	least := math.Inf(1)
	for i := range corners[1:] {
		side, offset := corners[i+1], *q
		side.AddScaled(-1, &corners[i], 6)
		offset.AddScaled(-1, &corners[i], 6)
		offset.AddScaled(-min(max(offset.Dot(&side, 6)/side.Dot(&side, 6), 0), 1), &side, 6)
		least = min(least, math.Sqrt(offset.Dot(&offset, 6)))
	}
	return least
}

// Between its corners a retimed polygon is lines in joint space, for which movej is the quickest.
func TestRetimedTrajectoryIsAsFastAsJointMoves(t *testing.T) {
	t.Parallel()
	random, corners := rand.New(rand.NewPCG(1, 1)), []kin.Joints{workingPose(t)}
	moves := "mode auto\nenable\n"
	for range 3 {
		q := corners[len(corners)-1]
		for i := range 6 {
			q[i] += random.Float64() - 0.5
		}
		corners, moves = append(corners, q), moves+"movej "+numbers(q[:6]...)+"\n"
	}
	quickest := play(t, simulated(t, "ur10"), moves)
	for _, each := range []float64{0.2, 5} {
		polygon := func(t float64) []float64 {
			side := min(int(t/each), 2)
			q, u := corners[side], t/each-float64(side)
			share := u * u * u * (10 + u*(6*u-15))
			q.Scale(1-share, 6)
			q.AddScaled(share, &corners[side+1], 6)
			return q[:6]
		}
		r := play(t, simulated(t, "ur10"), "mode auto\nenable\nfollow "+writeRows(t, sixJoints, 40/each, 3*each, polygon)+" retime")
		ratio := (r.last().t - r.origin()) / (quickest.last().t - quickest.origin())
		t.Logf("from %g s a side, it takes %.3f times as long", each, ratio)
		r.atMost("the time, as a share of the joint moves'", ratio, 1.1)
		for k := range r.rows {
			r.atMost("the radians off the polygon", offPolygon(&r.rows[k].cmd, corners), 2e-4)
		}
	}
}

func TestTrajectoryAsASpreadsheetSavesItRunsAlike(t *testing.T) {
	t.Parallel()
	points := weave(workingPose(t), 2)
	plain := play(t, simulated(t, "ur10"), "mode auto\nenable\nfollow "+writeRows(t, sixJoints, 10, 2, points))
	saved := "\ufeffExported from the planner;;;;;;\r\nTime [ms];\"Base (°)\";Shoulder (°);Elbow (°);q4 (deg);Joint 5 (deg);J6 (deg);remark\r\n"
	for k := range 21 {
		cells := []string{strconv.Itoa(100 * k)}
		for _, q := range points(float64(k) / 10) {
			cells = append(cells, strings.Replace(fmt.Sprintf("%.7f", q/degree), ".", ",", 1))
		}
		saved += strings.Join(cells, ";") + ";ok\r\n"
	}
	r := play(t, simulated(t, "ur10"), "mode auto\nenable\nfollow "+writeTable(t, saved+";;;;;;\r\n"))
	for k := range plain.rows {
		r.near("joint 2", r.rows[min(k, len(r.rows)-1)].cmd[1], plain.rows[k].cmd[1], 1e-6)
	}
}

func TestTrajectoryThroughAZoneOrTheArmItselfIsRefused(t *testing.T) {
	t.Parallel()
	start := workingPose(t)
	for want, c := range map[string]struct {
		joint int
		by    float64
	}{`row \d\d: .*zone "?post`: {0, 0.8}, `row \d\d: .*(collide|touch|would hit|come within)`: {2, 1.55}} {
		o := simulated(t, "ur10")
		o.Cell.Safety.Zones = []zone.Zone{{Name: "post", Shape: zone.Box, Rule: zone.KeepOutside,
			Frame: kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.5, Y: 0.5, Z: 0.65}}, HalfSize: kin.Vec3{X: 0.05, Y: 0.05, Z: 0.05}}}
		path := writeRows(t, sixJoints, 10, 8, func(t float64) []float64 {
			q := start
			q[c.joint] += c.by * math.Pow(math.Sin(math.Pi*t/8), 4)
			return q[:6]
		})
		for _, option := range []string{"", " retime"} {
			r := attempt(t, o, "mode auto\nenable\nfollow "+path+option)
			if r.err == nil || !regexp.MustCompile(want).MatchString(r.err.Error()) || travel(r.rows) > 0 {
				t.Errorf("%q gave %v, and moved the arm by %g; want %s", option, r.err, travel(r.rows), want)
			}
		}
	}
}
