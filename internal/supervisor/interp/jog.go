package interp

import (
	"armd/internal/control"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/motion"
	"armd/internal/script"
	"armd/internal/supervisor/plan"
)

// takeOver is makeWay for a jog or a setpoint, which replaces another without a stop.
func (j *Job) takeOver() error {
	if err := j.activate(); err != nil {
		return err
	}
	if m := j.core.Motion(); m != nil && !m.Kind.IsJog() && m.Kind != motion.Servo {
		return j.makeWay()
	}
	return nil
}

func (j *Job) jog(jog script.Jog) error {
	c := &control.Command{Op: control.Move, For: seconds(jog.For)}
	err := j.withoutLock(func() (err error) {
		c.Request, err = j.scene.JogRequest(jog)
		return err
	})
	if err == nil {
		err = j.takeOver()
	}
	if err != nil {
		return err
	}
	if c.Request.Rates == (kin.Joints{}) {
		return j.standStill(jog)
	}
	m := &movement{endless: jog.For == 0 && jog.By == 0}
	if err := j.start(m, c); err != nil {
		return err
	}
	return j.finish(m)
}

// standStill is a jog at no speed, which brakes any other.
func (j *Job) standStill(jog script.Jog) error {
	if m := j.core.Motion(); m != nil {
		j.core.Release(m)
	} else if !j.core.Now.Phase.Powered() {
		return j.core.CanMove()
	}
	if j.at.Background {
		return nil
	}
	if err := j.pass(seconds(jog.For)); err != nil {
		return err
	}
	return j.settle()
}

func (j *Job) servo(servo script.Servo) error {
	var target spatial.Target
	err := j.withoutLock(func() (err error) {
		target, err = j.scene.Pose(servo.To, servo.Frame)
		return err
	})
	if err == nil {
		err = j.takeOver()
	}
	if err != nil {
		return err
	}
	m := &movement{setpoint: target.Pose.P}
	if err := j.start(m, &control.Command{Op: control.Move, Request: plan.SetpointRequest(motion.Servo, target)}); err != nil {
		return err
	}
	return j.finish(m)
}
