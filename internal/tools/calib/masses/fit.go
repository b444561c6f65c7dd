package masses

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"armd/internal/format/spatial"
	"armd/internal/format/units"
	"armd/internal/kin"
	"armd/internal/kin/dynamics"
)

const (
	slowest    = 0.03  // rad/s or m/s; a slower joint may be stuck, with any friction at all
	longestGap = 0.25  // s between samples from which a speed is still taken
	steadiest  = 0.5   // rad/s² or m/s²; beyond it a sample's speed and acceleration are too rough
	fewestEach = 20    // samples of each joint in each direction
	leastNoise = 0.005 // N·m; no sample is trusted more than that
	massDoubt  = 0.15  // of a link's mass
	placeDoubt = 0.01  // m of its centre
)

// A row is one joint's torque while it moves steadily.
type row struct {
	joint  int
	q      kin.Joints
	sign   float64 // of its speed
	excess float64 // over the torque that the robot's model gives
}

func rowsOf(robot *kin.Robot, samples []Sample) ([]row, error) {
	model, n := dynamics.New(robot), len(robot.Joints)
	var rows []row
	var counts [kin.MaxJoints][2]int
	for i := 2; i < len(samples)-2; i++ {
		before, s, after := &samples[i-2], &samples[i], &samples[i+2]
		first, second := s.Time-before.Time, after.Time-s.Time
		if !(min(first, second) > 0 && max(first, second) <= longestGap) {
			continue
		}
		var v, expected kin.Joints
		steady := true
		for j := range n {
			early, late := (s.Q[j]-before.Q[j])/first, (after.Q[j]-s.Q[j])/second
			v[j] = (early + late) / 2
			steady = steady && math.Abs(2*(late-early)/(first+second)) <= steadiest
		}
		model.Motors(&s.Q, &v, &kin.Joints{}, &expected) // what acceleration is left is mostly the encoders' noise
		for j := 0; j < n && steady; j++ {
			if math.Abs(v[j]) >= slowest {
				sign := math.Copysign(1, v[j])
				rows = append(rows, row{j, s.Q, sign, s.Torque[j] - expected[j]})
				counts[j][int(sign+1)/2]++
			}
		}
	}
	for j := range n {
		if min(counts[j][0], counts[j][1]) < fewestEach {
			return nil, fmt.Errorf("%s does not move slowly and steadily in both directions for long enough, so its friction cannot be told from its load",
				spatial.JointLabel(robot, j))
		}
	}
	return rows, nil
}

// An unknown is a change to the robot on which the torque of gravity depends linearly.
type unknown struct {
	axis  int
	at    kin.Vec3 // in the axis's frame
	shift kin.Vec3 // zero for a mass added at that place; else the direction in which its first moment grows
	doubt float64  // how large it is expected to be, in kg or kg·m
}

// weight is the torque of gravity that a unit of the unknown adds at each row.
func (u unknown) weight(robot *kin.Robot, rows []row) []float64 {
	bare := *robot
	bare.Axes, bare.ToolBody = slices.Clone(robot.Axes), kin.Inertia{}
	for i := range bare.Axes {
		bare.Axes[i].Body = kin.Inertia{}
	}
	column := make([]float64, len(rows))
	add := func(mass float64, at kin.Vec3) {
		bare.Axes[u.axis].Body = kin.Inertia{Mass: mass, Centre: at}
		model := dynamics.New(&bare)
		var torque kin.Joints
		for i := range rows {
			model.Gravity(&rows[i].q, &torque)
			column[i] += torque[rows[i].joint]
		}
	}
	if add(1, u.at.Add(u.shift)); u.shift != (kin.Vec3{}) {
		add(-1, u.at)
	}
	return column
}

// unknownsOf gives a body's four: its mass, and its first moment about at.
func unknownsOf(axis int, at kin.Vec3, massDoubt, momentDoubt float64) []unknown {
	return []unknown{
		{axis, at, kin.Vec3{}, massDoubt},
		{axis, at, kin.UnitX, momentDoubt}, {axis, at, kin.UnitY, momentDoubt}, {axis, at, kin.UnitZ, momentDoubt},
	}
}

// Errors is the root mean square of each joint's unexplained torque.
type Errors struct{ Before, After kin.Joints }

// solve finds the unknowns, and after them the change to each joint's friction. Gravity shows only some
// combinations of the unknowns, so each is also drawn towards zero by its doubt.
func solve(robot *kin.Robot, rows []row, unknowns []unknown) ([]float64, Errors, error) {
	n, k := len(robot.Joints), len(unknowns)
	columns := make([][]float64, k)
	for c, u := range unknowns {
		columns[c] = u.weight(robot, rows)
	}
	e := Errors{Before: scatter(rows, make([]float64, len(rows)), n)}
	e.After = e.Before
	var x mat.VecDense
	// A wrist's small motor tells its torque far better than a shoulder's, so each pass weighs a joint by its last errors.
	for range 3 {
		a, b := mat.NewDense(len(rows)+k, k+n, nil), mat.NewVecDense(len(rows)+k, nil)
		for i, r := range rows {
			weight := 1 / max(e.After[r.joint], leastNoise)
			for c := range columns {
				a.Set(i, c, weight*columns[c][i])
			}
			a.Set(i, k+r.joint, weight*r.sign)
			b.SetVec(i, weight*r.excess)
		}
		for c, u := range unknowns {
			// Neighbouring samples share their errors, so however many there are count for a few dozen.
			a.Set(len(rows)+c, c, math.Sqrt(float64(len(rows))/float64(30*n))/u.doubt)
		}
		if err := x.SolveVec(a, b); err != nil {
			return nil, e, errors.New("these motions do not determine the masses: let every joint move, through a wider range")
		}
		fitted := make([]float64, len(rows))
		for i, r := range rows {
			fitted[i] = mat.Dot(a.RowView(i), &x) * max(e.After[r.joint], leastNoise)
		}
		e.After = scatter(rows, fitted, n)
	}
	return x.RawVector().Data, e, nil
}

// scatter is the root mean square of what a fit leaves of each joint's excess.
func scatter(rows []row, fitted []float64, joints int) (rms kin.Joints) {
	var counts kin.Joints
	for i, r := range rows {
		rms[r.joint] += (r.excess - fitted[i]) * (r.excess - fitted[i])
		counts[r.joint]++
	}
	for j := range joints {
		rms[j] = math.Sqrt(rms[j] / counts[j])
	}
	return rms
}

// FitGravity returns the robot with the masses, centres and dry friction that best explain the samples, and a report.
// Each link's inertia grows with its mass.
func FitGravity(robot *kin.Robot, samples []Sample) (*kin.Robot, string, error) {
	const lightest = 0.05 // kg; a link said to weigh less may still carry cables
	rows, err := rowsOf(robot, samples)
	if err != nil {
		return nil, "", err
	}
	var unknowns []unknown
	for i, axis := range robot.Axes {
		mass := max(axis.Body.Mass, lightest)
		unknowns = append(unknowns, unknownsOf(i, axis.Body.Centre, massDoubt*mass, placeDoubt*mass)...)
	}
	x, errs, err := solve(robot, rows, unknowns)
	if err != nil {
		return nil, "", err
	}
	fit := *robot
	fit.Axes, fit.Joints = slices.Clone(robot.Axes), slices.Clone(robot.Joints)
	for i := range fit.Axes {
		body, change := &fit.Axes[i].Body, x[4*i:]
		mass := body.Mass + change[0]
		if body.Mass < lightest {
			mass = max(mass, lightest/10)
		} else if growth := mass / body.Mass; growth > 0.2 && growth < 5 {
			body.Tensor = kin.Mat3{X: body.Tensor.X.Scale(growth), Y: body.Tensor.Y.Scale(growth), Z: body.Tensor.Z.Scale(growth)}
		} else {
			return nil, "", fmt.Errorf("the link of %s would have to weigh %.2f kg, and not %.2f kg: check the arm's zeros, its mounting and its motors' torque ranges",
				spatial.JointLabel(robot, fit.Axes[i].Joint), mass, body.Mass)
		}
		body.Mass, body.Centre = mass, body.Centre.AddScaled(1/mass, kin.Vec([3]float64(change[1:4])))
	}
	var report strings.Builder
	fmt.Fprintf(&report, "%-24s%14s%14s%14s\n", "", "friction", "error before", "error after")
	for j := range fit.Joints {
		joint := &fit.Joints[j]
		joint.Friction = max(joint.Friction+x[len(unknowns)+j], 1e-4) // zero would stand for the motor's own figure
		show := func(torque float64) string { return units.FormatDecimals(torque, spatial.EffortOf(joint), 3) }
		fmt.Fprintf(&report, "%-24s%14s%14s%14s\n", spatial.JointLabel(robot, j), show(joint.Friction), show(errs.Before[j]), show(errs.After[j]))
	}
	return &fit, report.String(), nil
}

// Weigh returns what the tool carries beyond the robot's own masses, in the tool's frame.
func Weigh(robot *kin.Robot, samples []Sample) (kin.Inertia, error) {
	const (
		anyMass, anyMoment = 100, 0.05 // kg and kg·m; the centre is drawn towards the TCP where the motions do not show it
		lightest           = 0.03      // kg; less is noise, and has no centre
	)
	rows, err := rowsOf(robot, samples)
	if err != nil {
		return kin.Inertia{}, err
	}
	lastFromTool := robot.Flange.Mul(robot.Tool)
	x, _, err := solve(robot, rows, unknownsOf(len(robot.Axes)-1, lastFromTool.P, anyMass, anyMoment))
	switch {
	case err != nil:
		return kin.Inertia{}, err
	case x[0] < -3*lightest:
		return kin.Inertia{}, fmt.Errorf("the arm is %.2f kg lighter than its model, with no payload at all: fit its gravity first", -x[0])
	case x[0] < lightest:
		return kin.Inertia{}, nil
	}
	return kin.Inertia{Mass: x[0], Centre: lastFromTool.R.Unapply(kin.Vec([3]float64(x[1:4]))).Scale(1 / x[0])}, nil
}
