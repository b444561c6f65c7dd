// Package predict turns a client's timestamped setpoints into moving ones, which the core can
// follow by feed-forward. It never runs in the cycle, and the core trusts nothing that it gives.
//
// The client's clock is tied to the core's by the setpoints that arrived soonest. Speed and
// acceleration come from a parabola fitted to the latest setpoints, over whichever number of them
// has been predicting best: a few while they are clean, and more as they get noisy.
package predict

import (
	"math"
	"slices"
	"sort"

	"armd/internal/kin"
	"armd/internal/motion"
)

// MaxDelay is the most seconds by which a client may have its setpoints followed late.
const MaxDelay = 0.5

// windows are the numbers of setpoints that a parabola may be fitted to.
var windows = [...]int{3, 5, 8, 12, 18, 27, 40, 60, 100, 160}

const (
	longestWindow = 0.6 // seconds
	// longestWait is how many seconds of silence end the playing of delayed setpoints: enough for
	// 10 Hz with jitter, and well within a stream's lease.
	longestWait = 0.15
	// usualMisses is how many setpoints tell how far this stream usually strays from a straight line.
	usualMisses = 9
	// leastJump, in radians, is above the count of a coarse encoder.
	leastJump = 1e-3
	// suddenShare of the arm's acceleration, out of the blue, is a jump until later setpoints bear it out.
	suddenShare = 1.0 / 3
)

// sample is one setpoint, as coordinates of the space.
type sample struct {
	time  float64 // on the client's clock
	x     kin.Joints
	first bool // of a run: it does not continue the motion before it
}

// A Predictor follows one stream of setpoints. Times are in seconds.
type Predictor struct {
	chain   *kin.Chain
	space   space
	clock   clock
	samples []sample
	scores  [len(windows)]float64 // the mean miss of each window's predictions
	misses  []float64
	given   motion.Request // the newest setpoint
	fresh   bool           // it has not been passed on
	heard   float64        // when it came
	caught  bool           // the latest request looked beyond it
}

// New returns a predictor for an arm.
func New(chain *kin.Chain) *Predictor { return &Predictor{chain: chain} }

// Add takes a setpoint that arrives now, on the core's clock, and carries this time on the client's.
// It is to be followed this much late. A twist, or a setpoint that is not Timed, is passed on as it is.
func (p *Predictor) Add(r *motion.Request, time, delay, now float64) {
	if r.Setpoint.Form != p.given.Setpoint.Form || r.KeepOrientation != p.given.KeepOrientation || !predicted(r) {
		p.samples = nil
	}
	if p.given, p.fresh, p.heard = *r, true, now; !predicted(r) {
		return
	}
	if len(p.samples) == 0 {
		p.space = spaceOf(p.chain, r.Setpoint.Form)
	}
	next := sample{time: time, x: p.space.coordinates(r, p.newest())}
	if last := p.newest(); last != nil && last.time == next.time && last.x == next.x {
		return
	}
	if len(p.samples) == 0 || !p.clock.admits(time, now) {
		p.samples, p.misses, p.scores, p.clock = nil, nil, [len(windows)]float64{}, clock{}
	}
	// Two setpoints all but at one time would make a speed out of their noise.
	if last := p.newest(); last != nil && !last.first && time-last.time < p.clock.interval/4 {
		p.samples = p.samples[:len(p.samples)-1]
	}
	p.clock.note(time, delay, now)
	p.judge(&next)
	p.samples = append(p.samples, next)
	for len(p.samples) > windows[len(windows)-1] && p.samples[0].time < time-MaxDelay-longestWindow {
		p.samples = p.samples[1:]
	}
}

func predicted(r *motion.Request) bool {
	return r.Setpoint.Timed && r.Setpoint.Form <= motion.JointForm
}

func (p *Predictor) newest() *sample {
	if len(p.samples) == 0 {
		return nil
	}
	return &p.samples[len(p.samples)-1]
}

// judge decides whether a sample continues the motion, and if so scores the windows by it.
func (p *Predictor) judge(next *sample) {
	last := p.newest()
	if last == nil {
		next.first = true
		return
	}
	run, _ := p.runAround(len(p.samples) - 1)
	if len(run) < 2 {
		return
	}
	switch continues := p.continues(&run[len(run)-2], last, next); {
	case !continues && len(run) == 2:
		last.first = true // two samples make a speed, but only a third shows that it is one
	case !continues:
		next.first = true
	case len(run) > 2:
		for i, size := range windows {
			expected, _, _ := fit(window(run, len(run)-1, size), next.time, p.space.n)
			p.scores[i] += (p.space.distance(&expected, &next.x) - p.scores[i]) / 16
		}
	}
}

// continues reports whether three samples are one motion, given how the stream usually behaves.
func (p *Predictor) continues(a, b, c *sample) bool {
	before, step := b.time-a.time, c.time-b.time
	straight := b.x
	straight.AddScaled(step/before, &b.x, p.space.n)
	straight.AddScaled(-step/before, &a.x, p.space.n)

	noise := leastJump
	if len(p.misses) > 2 {
		noise += 4 * slices.Sorted(slices.Values(p.misses))[(len(p.misses)-1)/2]
	}
	p.misses = append(p.misses[max(0, len(p.misses)+1-usualMisses):], p.space.distance(&straight, &c.x))
	for i := range p.space.n {
		if math.Abs(c.x[i]-straight[i]) > noise+suddenShare*p.space.acceleration[i]*step*(before+step)/2 ||
			math.Abs(c.x[i]-b.x[i]) > noise+2*p.space.speed[i]*step {
			return false
		}
	}
	return true
}

// runAround gives the run that holds a sample, and the sample's place in it.
func (p *Predictor) runAround(index int) ([]sample, int) {
	start, end := index, index+1
	for start > 0 && !p.samples[start].first {
		start--
	}
	for end < len(p.samples) && !p.samples[end].first {
		end++
	}
	return p.samples[start:end], index - start
}

// window is up to size samples of a run, as nearly as may be round one of them.
func window(run []sample, centre, size int) []sample {
	perSample := (run[len(run)-1].time - run[0].time) / float64(len(run)-1)
	size = min(size, len(run), max(3, int(min(longestWindow/perSample, 1e3))))
	start := min(max(centre-size/2, 0), len(run)-size)
	return run[start : start+size]
}

// Due reports whether Request has something new for the core.
func (p *Predictor) Due(now float64) bool {
	return p.fresh || len(p.samples) > 0 && !p.caught && now-p.heard < longestWait
}

// Request is the setpoint for the core at this time on its clock.
func (p *Predictor) Request(now float64) motion.Request {
	r := p.given
	if p.fresh = false; len(p.samples) == 0 {
		return r
	}
	wanted, newest := p.clock.clientTime(now), p.newest().time
	t := min(wanted, newest)
	p.caught = wanted >= newest

	index := max(0, sort.Search(len(p.samples), func(i int) bool { return p.samples[i].time > t })-1)
	run, place := p.runAround(index)
	x, velocity, acceleration := run[place].x, kin.Joints{}, kin.Joints{}
	if len(run) > 2 && t >= run[0].time && t <= run[len(run)-1].time {
		size := windows[slices.Index(p.scores[:], slices.Min(p.scores[:]))]
		x, velocity, acceleration = fit(window(run, min(place+1, len(run)-1), size), t, p.space.n)
		if speed := p.space.distance(&velocity, &kin.Joints{}); speed > 0 {
			r.Setpoint.Runway = min(p.runway(run, place, t, size)/speed, 1e3)
		}
	}
	p.space.place(&r, &x, &velocity, &acceleration)
	r.Setpoint.Age, r.Setpoint.Horizon = wanted-t, min(2*p.clock.interval+0.02, motion.MaxHorizon)
	return r
}

// runway is how far a run is expected to go on after time t, which is just past one of its samples:
// through those that have come, and then for as long as the arm may need to stop, at their latest speed.
func (p *Predictor) runway(run []sample, place int, t float64, size int) (length float64) {
	for i := place + 1; i < len(run); i++ {
		from, to := &run[i-1], &run[i]
		length += p.space.distance(&from.x, &to.x) * min(1, (to.time-t)/(to.time-from.time))
	}
	if last := &run[len(run)-1]; last == p.newest() {
		before := &run[max(0, len(run)-1-size/3)]
		length += p.space.distance(&before.x, &last.x) / (last.time - before.time) * (p.space.stopTime + motion.MaxHorizon)
	}
	return length
}

// fit gives the value and the first two derivatives, at time t, of the least-squares parabola
// through three or more samples.
func fit(samples []sample, t float64, n int) (x, velocity, acceleration kin.Joints) {
	count := float64(len(samples))
	// The polynomials 1, u and u² − skew·u − spread are orthogonal over the samples, with u their time from the mean.
	var mean, spread, skew float64
	origin := &samples[len(samples)-1]
	for i := range samples {
		mean += (samples[i].time - origin.time) / count
	}
	for i := range samples {
		u := samples[i].time - origin.time - mean
		spread, skew = spread+u*u/count, skew+u*u*u/count
	}
	skew /= spread
	var level, slope, bend kin.Joints
	var bendNorm float64
	for i := range samples {
		u, offset := samples[i].time-origin.time-mean, samples[i].x
		offset.AddScaled(-1, &origin.x, n)
		parabola := u*u - skew*u - spread
		level.AddScaled(1/count, &offset, n)
		slope.AddScaled(u/(spread*count), &offset, n)
		bend.AddScaled(parabola, &offset, n)
		bendNorm += parabola * parabola
	}
	u := t - origin.time - mean
	for i := range n {
		c := bend[i] / bendNorm
		x[i], velocity[i], acceleration[i] = origin.x[i]+level[i]+slope[i]*u+c*(u*u-skew*u-spread), slope[i]+c*(2*u-skew), 2*c
	}
	return x, velocity, acceleration
}
