package safety

import "armd/internal/kin"

// sigmaMargin is how far σ_min may dip below its floor. Motion measures it at the
// knots of its track, and may lose up to 2.5e-3 between them.
const sigmaMargin = 3e-3

// sigmaFloor is the least σ_min that the running Cartesian motion may reach: the
// stop threshold, or where the motion began until it has risen above that.
type sigmaFloor struct {
	known bool
	value float64
}

// checkSigma needs g.posture evaluated at q.
func (g *Gate) checkSigma(q *kin.Joints) Cause {
	stop := g.cfg.SigmaStop
	if sigmaAbove(&g.chain, &g.posture, stop) {
		g.sigma = sigmaFloor{true, stop}
		return Cause{}
	}
	if !g.sigma.known {
		g.sigma = sigmaFloor{true, min(stop, g.chain.SigmaMin(&g.target))}
	}
	if least := g.sigma.value - sigmaMargin; least <= 0 || sigmaAbove(&g.chain, &g.posture, least) {
		return Cause{}
	}
	return Cause{Reason: GateSingularity, Value: g.chain.SigmaMin(q), Bound: stop}
}

// sigmaAbove reports whether σ_min exceeds the bound. That is so exactly when the
// Jacobian's Gram matrix less bound²·I is positive definite, which elimination
// shows at a fraction of the cost of an SVD, and by another road.
func sigmaAbove(chain *kin.Chain, at *kin.Posture, bound float64) bool {
	var gram [6][6]float64
	size := fillGram(chain, at, &gram)
	for k := range size {
		pivot := gram[k][k] - bound*bound
		if !(pivot > 0) {
			return false
		}
		inverse := 1 / pivot
		for row := k + 1; row < size; row++ {
			factor := gram[row][k] * inverse
			for column := k + 1; column <= row; column++ {
				gram[row][column] -= factor * gram[column][k]
			}
		}
	}
	return true
}

// fillGram fills the lower triangle of JᵀJ, or of JJᵀ for a redundant arm, with the
// linear rows of J scaled. It returns the matrix's size.
func fillGram(chain *kin.Chain, at *kin.Posture, out *[6][6]float64) int {
	columns, scale := at.Jacobian[:chain.N], 1/chain.Length
	if len(columns) <= 6 {
		for row := range columns {
			a := &columns[row]
			for column := range row + 1 {
				b := &columns[column]
				out[row][column] = scale*scale*a.Linear.Dot(b.Linear) + a.Angular.Dot(b.Angular)
			}
		}
		return len(columns)
	}
	for i := range columns {
		v, w := columns[i].Linear.Scale(scale), columns[i].Angular
		twist := [6]float64{v.X, v.Y, v.Z, w.X, w.Y, w.Z}
		for row := range twist {
			for column := range row + 1 {
				out[row][column] += twist[row] * twist[column]
			}
		}
	}
	return 6
}
