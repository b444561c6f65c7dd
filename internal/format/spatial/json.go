package spatial

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"armd/internal/kin"
)

// printError is the most that printing to four decimals changes a number, even by truncation.
const printError = 1e-4

// largest bounds the numbers in JSON, so that no square or sum of them overflows.
const largest = 1e9

// Numbers is a JSON array of numbers. Unlike a []float64 it refuses a null element, which
// is how JavaScript writes NaN, rather than reading it as zero.
type Numbers []float64

// UnmarshalJSON implements json.Unmarshaler.
func (n *Numbers) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, (*[]float64)(n)); err != nil || *n == nil {
		return err
	}
	if bytes.Contains(data, []byte("null")) {
		return errors.New("null stands where a number is needed")
	}
	for _, number := range *n {
		if math.Abs(number) > largest {
			return fmt.Errorf("%g is beyond ±%g: values are in metres and radians", number, largest)
		}
	}
	return nil
}

// Joints checks that there is one number for each joint.
func (n Numbers) Joints(robot *kin.Robot) (kin.Joints, error) {
	if len(n) != len(robot.Joints) {
		return kin.Joints{}, countError(robot, len(n))
	}
	return kin.JointsOf(n), nil
}

// Quaternion is a rotation in JSON. The parts are pointers so that a missing one is noticed.
type Quaternion struct {
	W *float64 `json:"w" doc:"The scalar part."`
	X *float64 `json:"x" doc:"The vector part's x."`
	Y *float64 `json:"y" doc:"The vector part's y."`
	Z *float64 `json:"z" doc:"The vector part's z."`
}

// Pose is a pose in JSON, for embedding in requests and answers.
type Pose struct {
	Position   Numbers     `json:"position" doc:"Of the tool centre point in the world, in metres."`
	Rotation   []Numbers   `json:"rotation,omitempty" doc:"The orientation, as the rows of a matrix."`
	Quaternion *Quaternion `json:"quaternion,omitempty" doc:"The orientation, as a unit quaternion."`
}

// JSON gives a pose with both forms of its rotation.
func JSON(pose kin.Pose) Pose {
	position, rows, q := pose.P.Array(), pose.R.Rows(), pose.R.Quat()
	return Pose{position[:], []Numbers{rows[0][:], rows[1][:], rows[2][:]}, &Quaternion{&q.W, &q.X, &q.Y, &q.Z}}
}

// Target checks the pose and makes its rotation exact. Both forms of it may be given if they agree.
func (p *Pose) Target() (Target, error) {
	if len(p.Position) != 3 {
		return Target{}, errors.New(`"position" is needed, as three numbers in metres`)
	}
	target := Target{Pose: kin.Pose{R: kin.NoRotation, P: kin.Vec([3]float64(p.Position))}}
	if q := p.Quaternion; q != nil {
		if q.W == nil || q.X == nil || q.Y == nil || q.Z == nil {
			return Target{}, errors.New(`"quaternion" needs all of "w", "x", "y" and "z"`)
		}
		rotation, err := ProjectQuaternion(kin.Quat{W: *q.W, X: *q.X, Y: *q.Y, Z: *q.Z})
		if err != nil {
			return Target{}, err
		}
		target.Pose.R, target.HasRotation = rotation, true
	}
	if r := p.Rotation; r != nil {
		if len(r) != 3 || len(r[0]) != 3 || len(r[1]) != 3 || len(r[2]) != 3 {
			return Target{}, errors.New(`"rotation" must be three rows of three numbers`)
		}
		rotation, err := ProjectRotation([3][3]float64{[3]float64(r[0]), [3]float64(r[1]), [3]float64(r[2])})
		if err != nil {
			return Target{}, err
		}
		if target.HasRotation && rotation.Transpose().Mul(target.Pose.R).RotationVector().Norm() > 10*printError {
			return Target{}, errors.New(`"rotation" and "quaternion" disagree; give one of them`)
		}
		target.Pose.R, target.HasRotation = rotation, true
	}
	return target, nil
}

// ProjectRotation gives the true rotation nearest to a matrix that was printed to four or
// more digits, and refuses one that is further off.
func ProjectRotation(rows [3][3]float64) (kin.Mat3, error) {
	given := kin.FromRows(rows)
	if given.X.Cross(given.Y).Dot(given.Z) < 0 {
		return kin.Mat3{}, errors.New("the rotation is a reflection: its axes are left-handed")
	}
	// Newton's iteration for the polar factor, R ← R·(3 − RᵀR)/2, squares the error at each step.
	r := given
	for range 3 {
		s := r.Mul(r.Transpose().Mul(r))
		r = kin.Mat3{X: r.X.AddScaled(0.5, r.X.Sub(s.X)), Y: r.Y.AddScaled(0.5, r.Y.Sub(s.Y)), Z: r.Z.AddScaled(0.5, r.Z.Sub(s.Z))}
	}
	moved := kin.Vec3{X: r.X.Sub(given.X).Norm(), Y: r.Y.Sub(given.Y).Norm(), Z: r.Z.Sub(given.Z).Norm()}.Norm()
	if !r.IsRotation(1e-12) || moved > 3*printError { // nine entries, each off by printError
		return kin.Mat3{}, errors.New("the matrix is not a rotation: its rows must be perpendicular and of length 1, to four digits or more")
	}
	return r, nil
}

// ProjectQuaternion is ProjectRotation for a quaternion.
func ProjectQuaternion(q kin.Quat) (kin.Mat3, error) {
	if norm := q.Norm(); !(math.Abs(norm-1) <= 2*printError) {
		return kin.Mat3{}, fmt.Errorf("the quaternion is not a rotation: its length is %.5g, and must be 1 to four digits or more", norm)
	}
	return q.Matrix(), nil
}
