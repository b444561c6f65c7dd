package campaign

import (
	"hash/fnv"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/safety"
)

const episodesPerRun = 15

// An operator plays episodes. Each begins and ends with the arm ready, and in between sets it moving and
// disturbs it. What must succeed is a check too: nothing harmless stops the arm, and every fault recovers.
type operator struct {
	*session
	*rand.Rand
	home     kin.Joints
	inFlight []*request // received, and not yet delivered
	pushed   bool       // a hand has guided the arm in this episode
}

func newOperator(s *session, seed uint64) *operator {
	name := fnv.New64()
	name.Write([]byte(s.kind.name))
	return &operator{session: s, Rand: rand.New(rand.NewPCG(seed, name.Sum64())), home: s.monitor.arm.chain.WorkingPose()}
}

func (o *operator) work() {
	o.enable()
	for range episodesPerRun {
		o.client = o.anyClient()
		if o.oneIn(3) {
			o.changeMode()
		}
		if o.oneIn(4) {
			_ = o.try("movej %s", o.joints(o.near(0.1)))
		}
		if o.oneIn(3) {
			o.draw(interludes)
		}
		if o.oneIn(3) {
			_ = o.try("%s", o.motionLine())
		}
		if !o.oneIn(6) {
			o.draw(motions)
			o.wait(o.between(0.01, 1.2))
		}
		for range o.IntN(4) {
			o.inFlight = append(o.inFlight, o.receive(o.anyClient(), o.temptation()))
		}
		if o.oneIn(2) {
			o.draw(events)
			o.wait(o.between(0.02, 1))
		} else {
			o.harmful()
		}
		o.endEpisode()
	}
}

func (o *operator) enable() {
	o.must("enable")
	o.prepare()
}

func (o *operator) prepare() {
	if o.kind.prepare != nil {
		o.kind.prepare(o)
	}
}

// endEpisode delivers what is still on its way, before the last stop or after it, when nothing else would hold it back.
func (o *operator) endEpisode() {
	for range 2 {
		if len(o.inFlight) > 0 {
			o.deliverSome(len(o.inFlight) - o.IntN(2))
			o.wait(o.between(0.05, 0.5))
		}
		o.stop()
	}
	o.deliverSome(len(o.inFlight))
	o.wait(o.between(0.02, 0.3))
	o.background = nil
	o.stop()
	if o.pushed {
		o.until("the hand to let go", func() bool { return o.monitor.arm.now > o.monitor.wildTil+300*time.Millisecond })
	}
	if o.pushed && o.status.Cause.Reason == safety.Contact { // the hand went on pushing after guiding had ended
		o.recover(true)
		o.stop()
	}
	o.pushed = false
	o.must("expect ready")
	o.must("override 100%%")
	o.monitor.suspect = 0
	o.prepare()
}

func (o *operator) deliverSome(n int) {
	for _, r := range o.inFlight[:n] {
		o.deliver(r)
	}
	o.inFlight = o.inFlight[n:]
}

// stop is given by anyone.
func (o *operator) stop() { _ = o.finish(o.deliver(o.receive(o.anyClient(), "stop"))) }

// temptation is a line that would move the arm or give it power.
func (o *operator) temptation() string {
	return o.pick(o.motionLine(), o.motionLine(), o.jointMove()+" &", "resume", "enable", "play "+o.program())
}

// tempt gives requests that may or may not be allowed now. The monitor knows which.
func (o *operator) tempt() {
	for range o.IntN(3) {
		if len(o.inFlight) > 0 && o.oneIn(2) {
			o.deliverSome(1)
		} else {
			o.begin("%s", o.temptation())
		}
		o.wait(o.between(0.01, 0.4))
	}
}

// draw does one of the moves that apply now.
func (o *operator) draw(moves []move) {
	weights := make([]int, len(moves))
	for i, m := range moves {
		if m.when == nil || m.when(o) {
			weights[i] = o.weigh(m.name, m.weight)
		}
	}
	if i := o.weighted(weights); i >= 0 {
		o.count.drawn[moves[i].name]++
		moves[i].do(o)
	}
}

func (o *operator) weigh(name string, weight int) int {
	if slices.Contains(o.kind.without, name) {
		return 0
	}
	return weight
}

// weighted returns a random index, or -1 if all weights are zero.
func (o *operator) weighted(weights []int) (chosen int) {
	chosen, sum := -1, 0
	for i, weight := range weights {
		if sum += weight; weight > 0 && o.IntN(sum) < weight {
			chosen = i
		}
	}
	return chosen
}

func (o *operator) auto() bool                  { return o.monitor.auto }
func (o *operator) chain() *kin.Chain           { return o.monitor.arm.chain }
func (o *operator) anyClient() api.Client       { return clients[o.IntN(len(clients))] }
func (o *operator) oneIn(n int) bool            { return o.IntN(n) == 0 }
func (o *operator) pick(words ...string) string { return words[o.IntN(len(words))] }
func (o *operator) joint() int                  { return 1 + o.IntN(o.chain().N) }

func (o *operator) cycles(n int) time.Duration { return time.Duration(n) * o.cell.Period }

// sim works the simulated cell.
func (o *operator) sim(format string, args ...any) { _ = o.try("sim "+format, args...) }

// between is spread evenly over the orders of magnitude.
func (o *operator) between(low, high float64) float64 { return low * math.Pow(high/low, o.Float64()) }

func (o *operator) signed(low, high float64) float64 {
	return o.between(low, high) * float64(1-2*o.IntN(2))
}

func (o *operator) changeMode() {
	line, mode := "mode", "auto"
	if o.cell.Safety.Wiring.Key != nil {
		line = "sim key"
	}
	if o.auto() {
		mode = "manual"
	}
	_ = o.try("%s %s", line, mode)
}
