package plant_test

import (
	"math"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/kin/dynamics"
	"armd/internal/sim/plant"
)

// pendulum is a chain of 1 kg point masses on rods of 0.5 m, level at zero. Positive angles lower it.
func pendulum(start []float64, transmission kin.Transmission) (*kin.Robot, []*plant.Joint, *plant.Arm) {
	rod := kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.5}}
	robot := &kin.Robot{Mount: kin.Identity, Flange: rod, Tool: kin.Identity}
	var joints []*plant.Joint
	for i, q := range start {
		robot.Joints = append(robot.Joints, kin.Joint{Min: -100, Max: 100, Transmission: transmission})
		robot.Axes = append(robot.Axes, kin.Axis{Origin: rod, Direction: kin.UnitY, Joint: i, Multiplier: 1, Body: kin.Inertia{Mass: 1, Centre: rod.P}})
		joints = append(joints, plant.NewMotor(robot.Joints[i], q))
		joints[i].SetTorque(true)
	}
	return robot, joints, plant.Couple(robot, joints)
}

func swing(arm *plant.Arm, from, to time.Duration) {
	for now := from; now <= to; now += 100 * time.Microsecond {
		arm.Advance(now)
	}
}

func TestDoublePendulumKeepsItsEnergy(t *testing.T) {
	_, joints, arm := pendulum([]float64{0, 0}, kin.Transmission{RotorInertia: 1e-9})
	swing(arm, 0, 600*time.Millisecond)
	a, b := joints[0].Truth(), joints[1].Truth()
	inner, outer := a.Velocity, a.Velocity+b.Velocity
	kinetic := 0.125 * (2*inner*inner + outer*outer + 2*inner*outer*math.Cos(b.Position))
	released := dynamics.G * 0.5 * (2*math.Sin(a.Position) + math.Sin(a.Position+b.Position))
	if released < 10 || math.Abs(kinetic/released-1) > 0.005 {
		t.Errorf("it has %.3f J, from a fall that gave %.3f J", kinetic, released)
	}
}

func TestFrictionHoldsUntilItIsOvercome(t *testing.T) {
	_, joints, arm := pendulum([]float64{0}, kin.Transmission{Friction: 5}) // gravity gives 4.905 N·m
	if swing(arm, 0, time.Second); joints[0].Encoder() != 0 {
		t.Fatalf("it crept to %v", joints[0].Encoder())
	}
	arm.Push(kin.Vec3{Z: -1}, time.Second)
	if swing(arm, time.Second, 1200*time.Millisecond); joints[0].Encoder() < 0.02 {
		t.Errorf("a push moved it only to %v", joints[0].Encoder())
	}
}

func TestMotorSagsByItsLoadOverItsStiffness(t *testing.T) {
	_, joints, arm := pendulum([]float64{0}, kin.Transmission{})
	joints[0].Impede(plant.Impedance{Kp: 500, Kd: 20, Torque: -0.5 * dynamics.G, Limit: 20})
	arm.Load(1)
	swing(arm, 0, time.Second)
	if q, torque := joints[0].Encoder(), joints[0].MotorTorque(); math.Abs(q-0.00981) > 1e-5 || math.Abs(torque+dynamics.G) > 1e-3 {
		t.Errorf("it is at %v with %v N·m", q, torque)
	}
	joints[0].Impede(plant.Impedance{Kp: 500, Kd: 20, Limit: 5})
	if swing(arm, time.Second, 1200*time.Millisecond); joints[0].MotorTorque() != -5 || joints[0].Encoder() < 0.1 {
		t.Errorf("a weak motor holds it at %v with %v N·m", joints[0].Encoder(), joints[0].MotorTorque())
	}
}
