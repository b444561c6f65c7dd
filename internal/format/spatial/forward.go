package spatial

import "armd/internal/kin"

// Kinematics is the JSON answer to a question of forward kinematics.
type Kinematics struct {
	Pose
	Jacobian [6][]float64 `json:"jacobian" doc:"Geometric and unscaled, at the tool centre point, with its linear rows first."`
	SigmaMin float64      `json:"sigma_min" doc:"The smallest singular value of the scaled Jacobian, which is zero at a singularity."`
}

// Forward answers for joint values q.
func Forward(chain *kin.Chain, q *kin.Joints) Kinematics {
	var at kin.Posture
	chain.Evaluate(q, &at)
	answer := Kinematics{Pose: JSON(at.Tool), SigmaMin: chain.SigmaMin(q)}
	for row := range answer.Jacobian {
		answer.Jacobian[row] = make([]float64, chain.N)
	}
	for joint, column := range at.Jacobian[:chain.N] {
		linear, angular := column.Linear.Array(), column.Angular.Array()
		for i := range 3 {
			answer.Jacobian[i][joint], answer.Jacobian[3+i][joint] = linear[i], angular[i]
		}
	}
	return answer
}
