package scenarios

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/tools/dryrun"
)

// writeRows saves a table with a row for each of rate instants a second, and gives its path.
func writeRows(t *testing.T, header string, rate, seconds float64, values func(t float64) []float64) string {
	t.Helper()
	var table strings.Builder
	fmt.Fprintln(&table, header)
	for k := 0.0; k <= math.Round(rate*seconds); k++ {
		fmt.Fprintf(&table, "%.9f", k/rate)
		for _, value := range values(k / rate) {
			fmt.Fprintf(&table, ",%.9f", value)
		}
		fmt.Fprintln(&table)
	}
	return writeTable(t, table.String())
}

func writeTable(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "path.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

const sixJoints = "t,q1,q2,q3,q4,q5,q6"

// origin is the time at which the first motion's line was given: the cycle before its first.
func (r *run) origin() float64 {
	for k := range r.rows {
		if r.rows[k].state == "moving" {
			return r.rows[k-1].t
		}
	}
	r.t.Fatal("nothing moved")
	return 0
}

// The circle has a radius of 100 mm, and each row arrives up to 40% of an interval late. The
// figures count from one second after the stream's abrupt start.
func TestTimedStreamsKeepToTheCircle(t *testing.T) {
	t.Parallel()
	const radius, seconds = 0.1, 3.0
	for _, c := range []struct{ speed, rate, noise, off, varies float64 }{
		{0.1, 30, 0, 0.05e-3, 0.02}, {0.1, 1000, 0, 0.05e-3, 0.02}, {0.1, 50, 1e-4, 0.4e-3, 0.2}, {0.5, 250, 0, 1e-3, 0.02},
	} {
		for _, header := range []string{"t,x,y,z", sixJoints} {
			t.Run(fmt.Sprint(header, " ", c.speed, " m/s ", c.rate, " Hz"), func(t *testing.T) {
				t.Parallel()
				o := simulated(t, "ur10")
				chain, random := kin.NewChain(o.Cell.Robot), rand.New(rand.NewPCG(1, 2))
				q, ik := chain.WorkingPose(), kin.NewCLIK(chain)
				start := chain.Forward(&q)
				centre := start.P.AddScaled(-radius, kin.UnitX)
				circle := func(t float64) kin.Vec3 {
					sin, cos := math.Sincos(c.speed / radius * t)
					return centre.Add(kin.Vec3{X: radius * cos, Y: radius * sin})
				}
				path := writeRows(t, header, c.rate, seconds, func(t float64) []float64 {
					p := circle(t).AddScaled(c.noise, kin.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
					if header != sixJoints {
						return []float64{p.X, p.Y, p.Z}
					}
					for range 4 {
						var step kin.Joints
						ik.Linearise(&q)
						ik.Track(&kin.Pose{R: start.R, P: p}, kin.Twist{}, 1, &step)
						q.AddScaled(1, &step, chain.N)
					}
					return q[:chain.N]
				})
				r := play(t, o, "mode auto\nenable\nstream "+path+" jitter=40%")
				var off, behind, varies float64
				for k, origin := 1, r.origin(); r.rows[k].t-origin < seconds; k++ {
					if now, p := r.rows[k].t-origin, r.pose(&r.rows[k]).P; now > 1 {
						spoke := p.Sub(centre)
						off = max(off, math.Hypot(spoke.Z, math.Hypot(spoke.X, spoke.Y)-radius))
						behind = max(behind, circle(now).Sub(p).Norm()/c.speed)
						varies = max(varies, math.Abs(p.Sub(r.pose(&r.rows[k-1]).P).Norm()/o.Cell.Period.Seconds()/c.speed-1))
					}
				}
				t.Logf("%.2f ms behind, %.4f mm off, speed within %.2f%%", 1e3*behind, 1e3*off, 100*varies)
				r.atMost("the seconds behind", behind, 0.005)
				r.atMost("the metres off", off, c.off)
				r.atMost("the speed's variation", varies, c.varies)
				r.atMost("the distance from the last row", r.pose(r.last()).P.Sub(circle(seconds)).Norm(), 1e-6+5*c.noise)
			})
		}
	}
}

// sway turns the first joint out and back, from rest to rest, in two seconds.
func sway(start kin.Joints, n int) func(t float64) []float64 {
	return func(t float64) []float64 {
		q := start
		q[0] += 0.3 * math.Pow(math.Sin(math.Pi*t/2), 4)
		return q[:n]
	}
}

func TestNothingOfAStreamRunsAfterAStop(t *testing.T) {
	t.Parallel()
	o := simulated(t, "ur10")
	path := writeRows(t, sixJoints, 100, 2, sway(kin.NewChain(o.Cell.Robot).WorkingPose(), 6))
	for _, stop := range []string{"stop", "pause\nresume", "sim enabling off\nwait 20ms\nsim enabling on"} {
		r := play(t, o, "enable\nstream "+path+" &\nwait 400ms\n"+stop+"\nwait 1s\nexpect ready")
		r.atMost("the travel after "+stop, travel(r.rows[len(r.rows)-700:]), 0)
		r.near("the first joint after "+stop, r.last().cmd[0], 0.05, 0.04)
	}
}

func TestBadTablesAreRefusedWithTheirRow(t *testing.T) {
	t.Parallel()
	const home = ",0,-1.5708,1.5708,-1.5708,-1.5708,0\n"
	for content, want := range map[string]string{
		"":                                    "there is no header",
		sixJoints + "\n":                      "path.csv:1: there are no rows",
		"t,q1,q2\n0,0,0\n":                    "path.csv:1: the header has no column q3",
		"t,x,y,z,yaw\n0,0,0,0,0":              "the header has no column roll",
		sixJoints + ",q7\n0,0" + home:         "there is a column q7, but the robot has 6 joints",
		sixJoints + "\n0" + home + "0" + home: "path.csv:3: t is 0 s, after 0 s",
		sixJoints + "\n0" + home + "1,NaN,0,0,0,0,0":    "path.csv:3: q1:",
		sixJoints + "\n0" + home + "1,0,0,0,0,0":        "path.csv:3: q6: a number is missing",
		sixJoints + "\n0,0,-90,90,-90,-90,0":            `write "q2 (deg)"`,
		"t,x,y,z\n0,600,100,300":                        `write "x (mm)"`,
		sixJoints + "\n0" + home + "1,500deg,0,0,0,0,0": "path.csv:3: joint 1 (base) cannot go to 500",
		"t (mm),x,y,z\n0,0.6,0.1,0.3":                   `"mm" is no unit of that`,
	} {
		r := attempt(t, simulated(t, "ur10"), "enable\nstream "+writeTable(t, content))
		if r.err == nil || !strings.Contains(r.err.Error(), want) || travel(r.rows) > 0 {
			t.Errorf("%q gave %v, and moved the arm by %g; want %q", content, r.err, travel(r.rows), want)
		}
	}
}

// A fast stop is a long arc, which bulges beyond the chords between a few samples of it.
func TestSwervingServoDoesNotClipTheCornerOfAZone(t *testing.T) {
	t.Parallel()
	cell, err := config.LoadCell("../campaign/cells/scara.toml")
	if err != nil {
		t.Fatal(err)
	}
	for _, wait := range []string{"588ms", "592ms", "596ms"} {
		play(t, dryrun.Options{Cell: cell, Start: &kin.Joints{-1.7452, 1.4843, 0.1446, 0.2366}},
			"mode auto\nenable\nservo 0.4585 0.3373 0.0673 2.17 -1.10 -1.59 &\nwait "+wait+"\nservo 0.3570 0.6587 0.2265 -0.23 -0.25 1.66 &\nwait 1s\nstop\nexpect ready")
	}
}
