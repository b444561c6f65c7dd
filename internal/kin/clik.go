package kin

import "math"

const (
	// Damping is the σ below which closed-loop IK gives a direction up instead of inverting it. It
	// lies far below any stop threshold, so it bends no path that keeps clear of singularities.
	Damping = 1e-3
	// turningDamping is the same for the orientation of an arm with fewer than six joints. That
	// comes second to position, and is not worth fast joint motion.
	turningDamping = 0.05
)

// CLIK is closed-loop inverse kinematics, q̇ = J⁺(ẋ + K·e), linearised at one posture at a time.
// Successive postures should be close, so that each factorization starts from the last.
type CLIK struct {
	Chain   *Chain
	Posture Posture

	whole SVD
	// An arm with fewer than six joints serves position first, and orientation with what is left.
	position, turning SVD
	positionRank      int // of the linear rows, away from singularities
}

// NewCLIK prepares closed-loop IK for a chain.
func NewCLIK(chain *Chain) CLIK {
	c := CLIK{Chain: chain}
	if chain.N >= 6 {
		return c
	}
	for try := range 8 {
		var q Joints
		for i := range chain.N {
			low, high := chain.Robot.Joints[i].Span()
			_, scatter := math.Modf(math.Phi * float64((try+1)*(i+2)))
			q[i] = low + (high-low)*scatter
		}
		c.Linearise(&q)
		for c.positionRank < min(chain.N, 3) && c.position.Value(c.positionRank+1) > 10*Damping {
			c.positionRank++
		}
	}
	return c
}

// Linearise evaluates and factorizes the Jacobian at q.
func (c *CLIK) Linearise(q *Joints) {
	chain := c.Chain
	chain.Evaluate(q, &c.Posture)
	c.whole.Factorize(&c.Posture.Jacobian, chain.N, 1/chain.Length, 1)
	if chain.N < 6 {
		c.position.Factorize(&c.Posture.Jacobian, chain.N, 1/chain.Length, 0)
	}
}

// SigmaMin is σ_min of the scaled Jacobian.
func (c *CLIK) SigmaMin() float64 { return c.whole.Min() }

// Dexterity is how far the arm is from losing a direction that it tracks. That is σ_min, or less
// on an arm with fewer than six joints, which can stretch out while its Jacobian keeps full rank.
func (c *CLIK) Dexterity() float64 {
	if c.positionRank == 0 {
		return c.whole.Min()
	}
	return min(c.whole.Min(), c.position.Value(c.positionRank))
}

// Track gives the joint rates that follow a moving pose: its velocity as feed-forward, and gain
// times the error that is left.
func (c *CLIK) Track(wanted *Pose, velocity Twist, gain float64, rates *Joints) {
	c.Rates(velocity.AddScaled(gain, PoseError(wanted, &c.Posture.Tool)), rates)
}

// Rates gives the least joint rates that move the tool at this twist, damped near singularities.
func (c *CLIK) Rates(twist Twist, rates *Joints) {
	*rates = Joints{}
	n := c.Chain.N
	if n >= 6 {
		c.whole.Solve(twist, Damping, rates)
		return
	}
	c.position.Solve(twist, Damping, rates)

	var spare Jacobian // what each joint can still do without moving the tool point
	for i := range n {
		var unit Joints
		unit[i] = 1
		c.position.KeepNull(&unit, Damping)
		spare[i] = c.Chain.ToolVelocity(&c.Posture, &unit)
	}
	c.turning.Factorize(&spare, n, 0, 1)
	var turn Joints
	c.turning.Solve(twist.AddScaled(-1, c.Chain.ToolVelocity(&c.Posture, rates)), turningDamping, &turn)
	c.position.KeepNull(&turn, Damping)
	rates.AddScaled(1, &turn, n)
}

// KeepNull leaves of rates only what does not move the tool.
func (c *CLIK) KeepNull(rates *Joints) { c.whole.KeepNull(rates, Damping) }

// Volume is the product of the singular values that Dexterity is the least of, each kept above
// zero. Unlike Dexterity it grows on leaving one singularity while the arm is still in another.
func (c *CLIK) Volume() float64 {
	volume := 1.0
	for rank := 1; rank <= min(c.Chain.N, 6); rank++ {
		volume *= c.whole.Value(rank) + Damping
	}
	for rank := 1; rank <= c.positionRank; rank++ {
		volume *= c.position.Value(rank) + Damping
	}
	return volume
}
