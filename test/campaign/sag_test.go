package campaign

import "math"

func init() {
	interludes = append(interludes,
		move{name: "sag", weight: 3, do: (*operator).sag},
		move{name: "accuracy under sag", weight: 1, do: (*operator).checkAccuracy},
		move{name: "power cycles under sag", weight: 1, do: (*operator).cyclePower},
	)
	events = append(events, move{name: "sag", weight: 1, do: (*operator).sag})
}

// sag changes the load on one joint. Those on all joints together stay within the monitor's margin for zones.
func (o *operator) sag() {
	joint := o.joint()
	sag := o.distance(joint, o.signed(0.02, 0.1))
	if o.oneIn(3) {
		sag = 0
	}
	o.sim("drive %d sag %.7f", joint, sag)
}

// checkAccuracy demands that the tool really is where a move was to take it, 2 s after the move.
func (o *operator) checkAccuracy() {
	o.sag()
	q := o.near(0.1)
	for i := range q {
		q[i] = math.Round(q[i]*1e4) / 1e4
	}
	if o.try("movej %s", o.joints(q)) != nil {
		return // a zone is in the way
	}
	o.wait(settlingTime.Seconds())
	arm := o.monitor.arm
	if off := arm.posture.Tool.P.Sub(o.chain().Forward(&q).P).Norm(); off > max(20e-6, arm.sweep(func(j *joint) float64 { return 2 * j.grain })) {
		o.fail("the tool rests %.3g m from where it was sent", off)
	}
}

// cyclePower demands that disabling and enabling a loaded arm does not move it.
func (o *operator) cyclePower() {
	o.sag()
	o.wait(settlingTime.Seconds())
	from := o.monitor.arm.posture.Tool.P
	for range 3 {
		o.must("disable")
		o.must("enable")
	}
	o.wait(0.05)
	if moved := o.monitor.arm.posture.Tool.P.Sub(from).Norm(); moved > 50e-6 {
		o.fail("three disables and enables moved the tool by %.3g m", moved)
	}
}
