package scenarios

import (
	"fmt"
	"slices"
	"testing"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/testkit/arms"
	"armd/internal/tools/dryrun"
)

func TestBuiltInArmsJogToTheEdgeAndServo(t *testing.T) { eachArm(t, arms.BuiltIn(t), edgeAndServo) }

func TestPublishedArmsJogToTheEdgeAndServo(t *testing.T) {
	t.Parallel()
	full := slices.DeleteFunc(arms.Published(t), func(a arms.Arm) bool { return len(a.Robot.Joints) < 6 })
	eachArm(t, full, edgeAndServo)
}

func TestPublishedArmsReturnToTaughtPoints(t *testing.T) {
	t.Parallel()
	eachArm(t, arms.Published(t), teachAndReturn)
}

func eachArm(t *testing.T, all []arms.Arm, test func(*testing.T, dryrun.Options, *kin.Chain, kin.Joints)) {
	for _, arm := range all {
		t.Run(arm.Name, func(t *testing.T) {
			t.Parallel()
			chain := kin.NewChain(arm.Robot)
			start := chain.WorkingPose()
			test(t, dryrun.Options{Cell: config.SimulatedCell(arm.Robot), Start: &start}, chain, start)
		})
	}
}

// nearby is a place a little way from q in every joint.
func nearby(chain *kin.Chain, q kin.Joints) kin.Joints {
	for i, joint := range chain.Robot.Joints {
		low, high := joint.Span()
		q[i] += 0.015 * (high - low) * float64(1-i%2*2)
	}
	return q
}

func edgeAndServo(t *testing.T, o dryrun.Options, chain *kin.Chain, start kin.Joints) {
	from, setpoint := chain.Forward(&start).P, chain.Forward(new(nearby(chain, start)))
	outward := kin.Vec3{X: from.X, Y: from.Y}.Unit()
	jog := func(speed float64, time string) string {
		return fmt.Sprintf("jog world x %.12fm/s y %.12fm/s for %s\nexpect ready\n", speed*outward.X, speed*outward.Y, time)
	}
	r := play(t, o, "enable\n"+jog(0.2, "60s")+jog(-0.05, "1s")+"movej "+numbers(start[:chain.N]...)+"\nservo "+spell(setpoint))

	motions := r.motions()
	out, back := motions[0], motions[1]
	edge := &out[len(out)-1]
	if edge.limiter != "singularity" && edge.limiter != "joint_limit" || edge.state != "ready" {
		t.Errorf("the jog ended %s, held by %q", edge.state, edge.limiter)
	}
	if way := r.pose(edge).P.Sub(r.pose(&back[len(back)-1]).P).Dot(outward); way < 0.005 {
		t.Errorf("the jog back went %g m", way)
	}
	r.atMost("the distance from the line", r.offLine(slices.Concat(out, back), from, outward), 10e-6)
	r.atMost("the speed in manual mode", r.topSpeed(r.rows), 0.25*1.001)
	missed := kin.PoseError(&setpoint, new(r.pose(r.last())))
	r.atMost("the distance from the setpoint", missed.Linear.Norm(), 1e-6)
	r.atMost("the angle from the setpoint", missed.Angular.Norm(), 1e-6)
}

func teachAndReturn(t *testing.T, o dryrun.Options, chain *kin.Chain, start kin.Joints) {
	there := nearby(chain, start)
	r := play(t, o, "mode auto\nenable\nteach here\nmovej "+numbers(there[:chain.N]...)+"\nteach there\nmovej here blend=5mm\nmovej there")
	for i := range chain.N {
		r.near("a joint", r.last().cmd[i], there[i], 1e-9)
	}
	if len(r.motions()) != 2 {
		t.Errorf("there were %d motions, so the blend did not join two", len(r.motions()))
	}
}
