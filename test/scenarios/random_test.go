package scenarios

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"armd/internal/kin"
	"armd/internal/testkit/arms"
	"armd/internal/tools/dryrun"
)

var (
	randomLines = flag.Int("lines", 25, "lines of the random script for each arm")
	randomSeed  = flag.Uint64("seed", 1, "seed of the random scripts")
)

// Whatever an operator types, and whenever, no fault arises and no limit is passed.
func TestRandomScriptsOnBuiltInArms(t *testing.T) { eachArm(t, arms.BuiltIn(t), randomScript) }

func TestRandomScriptsOnPublishedArms(t *testing.T) { eachArm(t, arms.Published(t), randomScript) }

func randomScript(t *testing.T, o dryrun.Options, chain *kin.Chain, start kin.Joints) {
	w := writer{rand.New(rand.NewPCG(*randomSeed, uint64(chain.Length*1e6))), chain, start}
	script := "enable\nteach p\n"
	for range *randomLines {
		script += "try " + w.line() + "\n"
	}
	defer func() {
		if t.Failed() {
			t.Logf("the script was\n%s", script)
		}
	}()
	r := play(t, o, script+"stop")
	for _, at := range r.rows {
		if at.state == "fault" {
			t.Fatalf("at %g s there is a fault: %s", at.t, at.reason)
		}
	}
	for _, defect := range []string{"ended early", "start the move again", "not a number"} {
		if strings.Contains(r.stderr, defect) {
			t.Errorf("a checked move failed:\n%s", r.stderr)
		}
	}
}

// A writer makes up lines that mostly stay near an arm's start.
type writer struct {
	*rand.Rand
	chain *kin.Chain
	start kin.Joints
}

func (w writer) oneOf(words ...string) string { return words[w.IntN(len(words))] }

func (w writer) line() string {
	switch w.IntN(10) {
	case 0, 1, 2:
		return w.jog() + w.oneOf(" for 200ms", " for 500ms &") + w.moment()
	case 3:
		return "servo " + w.pose() + " &" + w.moment()
	case 4, 5, 6:
		return w.move() + w.oneOf(" blend=5mm", " blend=100mm") + "\ntry " + w.move() + " &" + w.moment() + "\nstop &"
	case 7:
		return w.move() + " &" + w.moment() + "\npause &" + w.moment() + "\nresume &" + w.moment() + "\nstop"
	case 8:
		return fmt.Sprintf("override %d%%", 30+w.IntN(71))
	}
	return w.oneOf("mode auto", "mode manual", "mode manual", "teach p", "disable\nenable", "stop")
}

func (w writer) moment() string { return fmt.Sprintf("\nwait %dms", w.IntN(400)) }

func (w writer) jog() string {
	speed := w.NormFloat64()
	if joint := w.IntN(2 * w.chain.N); joint < w.chain.N {
		return fmt.Sprintf("jog joint %d %.4f%s", joint+1, speed, w.unit(joint))
	}
	return w.oneOf(
		fmt.Sprintf("jog %s %s %.4fm/s", w.oneOf("world", "tool"), w.oneOf("x", "y", "z"), speed/4),
		fmt.Sprintf("jog %s %.4frad/s", w.oneOf("world rx", "tool ry", "tool rz", "cylinder theta", "elbow"), speed),
	)
}

func (w writer) unit(joint int) string {
	if w.chain.Robot.Joints[joint].Type == kin.Prismatic {
		return "m/s"
	}
	return "rad/s"
}

func (w writer) move() string {
	q := w.joints()
	return w.oneOf("movej "+numbers(q[:w.chain.N]...), "movej p", "movel p", "movej pose "+w.pose(), "movel "+w.pose(), "movel "+w.pose(),
		"movec "+w.pose()+" to "+w.pose()) + w.oneOf("", "", " speed=70%", " speed=500mm/s", " speed=90deg/s")
}

func (w writer) joints() kin.Joints {
	q := w.start
	for i, joint := range w.chain.Robot.Joints {
		low, high := joint.Span()
		q[i] += 0.03 * (high - low) * w.NormFloat64()
	}
	return q
}

func (w writer) pose() string {
	pose := w.chain.Forward(new(w.joints()))
	return w.oneOf(spell(pose), numbers(pose.P.X, pose.P.Y, pose.P.Z))
}
