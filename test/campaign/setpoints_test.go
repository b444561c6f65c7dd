package campaign

import (
	"context"
	"math"

	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
)

func init() {
	alone := func(o *operator) bool { return len(o.background) == 0 }
	motions = append(motions,
		move{name: "joint stream", weight: 2, when: alone, do: func(o *operator) { o.streamCurve(true, false) }},
		move{name: "timed joint stream", weight: 2, when: alone, do: func(o *operator) { o.streamCurve(true, true) }},
		move{name: "timed pose stream", weight: 2, when: alone, do: func(o *operator) { o.streamCurve(false, true) }},
		move{name: "twist stream", weight: 2, when: alone, do: (*operator).streamTwists},
		move{name: "trajectory", weight: 3, do: (*operator).followTrajectory},
	)
	movingLines = append(movingLines, "follow")
}

// swing goes smoothly from where the arm is to other joint values and back, again and again.
func (o *operator) swing(from kin.Joints, seconds float64) func(t float64) kin.Joints {
	to := o.near(o.between(0.2, 2))
	return func(t float64) kin.Joints {
		q, share := from, math.Pow(math.Sin(math.Pi/2*t/seconds), 4)
		q.Scale(1-share, kin.MaxJoints)
		q.AddScaled(share, &to, kin.MaxJoints)
		return q
	}
}

// streamCurve is a client with noise, and perhaps with a far start, jumps and a bad clock.
func (o *operator) streamCurve(joints, timed bool) {
	from := o.monitor.arm.placed
	if o.oneIn(4) {
		from = o.near(1)
	}
	curve, noise := o.swing(from, o.between(0.3, 4)), o.between(1e-7, 1e-3)
	var delay, skipped, clockError float64
	if timed && o.oneIn(2) {
		delay = o.between(0.005, supervisor.MaxDelay)
	}
	drift := 1 + o.signed(1e-5, 0.1)
	o.note("# joints %v, timed %v, delay %.3f, noise %.2g", joints, timed, delay, noise)
	o.stream(func(elapsed float64) (setpoint supervisor.Setpoint) {
		if o.oneIn(100) {
			skipped += o.between(0.01, 2)
		}
		if o.oneIn(100) {
			clockError += o.signed(1e-3, 100)
		}
		q := curve(elapsed + skipped)
		for i := range o.chain().N {
			q[i] += noise * o.NormFloat64()
		}
		if joints {
			setpoint.Joints = q[:o.chain().N]
		} else {
			setpoint.Target = spatial.Target{Pose: o.chain().Forward(&q), HasRotation: true}
		}
		if timed {
			setpoint.Time, setpoint.Delay = new(drift*elapsed+clockError), delay
		}
		if gripper := o.cell.Drives.Gripper; gripper != nil {
			setpoint.Gripper = new(gripper.Width * math.Abs(math.Sin(elapsed)))
		}
		return setpoint
	})
}

// streamTwists is a joystick, which is thrown over now and then.
func (o *operator) streamTwists() {
	vector := func(most float64) kin.Vec3 {
		return kin.Vec3{X: o.NormFloat64(), Y: o.NormFloat64(), Z: o.NormFloat64()}.Unit().Scale(o.between(most/100, most))
	}
	var setpoint supervisor.Setpoint
	o.stream(func(float64) supervisor.Setpoint {
		if setpoint.Twist == nil || o.oneIn(50) {
			setpoint.Twist, setpoint.Frame = &kin.Twist{Linear: vector(2), Angular: vector(3)}, o.pick("world", "tool")
			o.note("# twist %.3f along %s", *setpoint.Twist, setpoint.Frame)
		}
		return setpoint
	})
}

// followTrajectory sends one as the API does. Some are too fast, or cross a zone.
func (o *operator) followTrajectory() {
	seconds, steps, retime := o.between(0.5, 5), 5+o.IntN(100), o.oneIn(3)
	curve := o.swing(o.status.Target, seconds)
	var points []script.TimedPoint
	for k := range steps + 1 {
		t := seconds * float64(k) / float64(steps)
		q := curve(t)
		points = append(points, script.TimedPoint{Row: k + 1, Time: t, Q: q[:o.chain().N]})
	}
	o.note("# %d steps in %.3f s to %.4f, retime %v", steps, seconds, points[steps].Q, retime)
	r := o.receive(o.client, "follow points")
	request := interp.Request{Client: r.client, Script: interp.Trajectory(points, retime, false), Receipt: r.receipt}
	r.job, r.refused = o.Start(context.Background(), supervisor.Command{Request: request})
	o.noteRequest(r)
	o.monitor.hear(r)
}
