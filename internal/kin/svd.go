package kin

import "math"

const (
	// maxSweeps bounds the work. A cold start needs about six sweeps, a warm one two.
	maxSweeps = 30
	// skewTolerance is how far from perpendicular, as a cosine, two columns of J·V may be left.
	skewTolerance = 1e-10
	// negligible is the squared length below which a column of J·V is only rounding noise.
	negligible = 1e-28
)

// SVD is the singular value decomposition J·V = U·Σ of a weighted 6×n Jacobian, by one-sided
// Jacobi rotations. Each factorization starts from the V of the one before, which along a path
// is nearly right already. The zero value is ready for use.
type SVD struct {
	n               int
	linear, angular float64            // row weights
	image           [MaxJoints]Twist   // columns of J·V, so σᵢ·uᵢ, in no order
	right           [MaxJoints]Joints  // columns of V
	squares         [MaxJoints]float64 // σᵢ²
	renew           int                // the column of V to make orthonormal again next
}

// Factorize decomposes the first n columns of j, with its linear and angular rows weighted.
func (s *SVD) Factorize(j *Jacobian, n int, linear, angular float64) {
	if s.n != n || !Finite(s.squares[0]) {
		*s = SVD{n: n}
		for i := range n {
			s.right[i][i] = 1
		}
	}
	s.linear, s.angular = linear, angular
	s.renewColumn()
	for i := range n {
		var v, w Vec3
		for k, weight := range s.right[i][:n] {
			v, w = v.AddScaled(weight, j[k].Linear), w.AddScaled(weight, j[k].Angular)
		}
		s.image[i].Linear, s.image[i].Angular = v.Scale(linear), w.Scale(angular)
	}
	for range maxSweeps {
		s.measure()
		if s.sweep() {
			break
		}
	}
	s.measure()
}

// renewColumn is one step of Gram–Schmidt. Without it rounding would bend V a little more each cycle.
func (s *SVD) renewColumn() {
	if s.renew++; s.renew == s.n {
		s.renew = 0
	}
	v := &s.right[s.renew]
	for i := range s.renew {
		v.AddScaled(-v.Dot(&s.right[i], s.n), &s.right[i], s.n)
	}
	v.Scale(1/math.Sqrt(v.Dot(v, s.n)), s.n)
}

func (s *SVD) measure() {
	for i := range s.n {
		s.squares[i] = s.image[i].dot(&s.image[i])
	}
}

// rounds lists every pair of n columns as a tournament would: in rounds of pairs that share no
// column, so that the processor can overlap their work.
var rounds = func() (rounds [MaxJoints + 1][][]pair) {
	for n := range rounds {
		circle := n - 1 + n%2 // the columns that go round; with even n the last stays put
		for turn := range circle {
			var round []pair
			if n%2 == 0 {
				round = append(round, pair{uint8(turn), uint8(circle)})
			}
			for k := 1; 2*k < circle; k++ {
				round = append(round, pair{uint8((turn + k) % circle), uint8((turn + circle - k) % circle)})
			}
			rounds[n] = append(rounds[n], round)
		}
	}
	return rounds
}()

type pair struct{ a, b uint8 }

// sweep makes every pair of columns perpendicular in turn, and reports whether that was the last
// sweep needed: a rotation spoils earlier pairs by no more than its angle times their skew.
func (s *SVD) sweep() bool {
	var skews, angles float64 // sums of squares
	var turns [MaxJoints / 2]struct{ sin, cos float64 }
	for _, round := range rounds[s.n] {
		for i, p := range round {
			aa, bb, ab := s.squares[p.a], s.squares[p.b], s.image[p.a].dot(&s.image[p.b])
			if aa < negligible || bb < negligible || ab*ab <= skewTolerance*skewTolerance*aa*bb {
				turns[i].sin = 0
				continue
			}
			var tan, cos float64
			if math.Abs(ab) < 2e-3*math.Abs(bb-aa) { // the usual case along a path
				tan, cos = smallJacobiAngle(bb-aa, ab)
			} else {
				tan, cos = jacobiAngle(bb-aa, ab)
			}
			turns[i].sin, turns[i].cos = tan*cos, cos
			s.squares[p.a], s.squares[p.b] = aa-tan*ab, bb+tan*ab
			skews, angles = skews+ab*ab/(aa*bb), angles+tan*tan
		}
		for i, p := range round {
			if turns[i].sin != 0 {
				s.rotate(p, turns[i].cos, turns[i].sin)
			}
		}
	}
	return skews*angles <= skewTolerance*skewTolerance
}

// jacobiAngle solves tan 2θ = 2·overlap / difference for the smaller θ.
func jacobiAngle(difference, overlap float64) (tan, cos float64) {
	tan = 2 * overlap / (difference + math.Copysign(math.Sqrt(difference*difference+4*overlap*overlap), difference))
	return tan, 1 / math.Sqrt(1+tan*tan)
}

// smallJacobiAngle is jacobiAngle by series, which spare two roots. They are exact to rounding
// for an overlap under 0.002 of the difference.
func smallJacobiAngle(difference, overlap float64) (tan, cos float64) {
	x := overlap / difference
	tan = x * (1 - x*x*(1-2*x*x))
	return tan, 1 - tan*tan*(0.5-0.375*tan*tan)
}

func (s *SVD) rotate(columns pair, cos, sin float64) {
	p, q := &s.image[columns.a], &s.image[columns.b]
	q.Linear, p.Linear = turned(q.Linear, p.Linear, cos, sin)
	q.Angular, p.Angular = turned(q.Angular, p.Angular, cos, sin)
	// Three at a time, which is harmless: the entries beyond n are zero.
	u, v := &s.right[columns.a], &s.right[columns.b]
	for k := 0; k < MaxJoints-2 && k < s.n; k += 3 {
		u[k], v[k] = cos*u[k]-sin*v[k], cos*v[k]+sin*u[k]
		u[k+1], v[k+1] = cos*u[k+1]-sin*v[k+1], cos*v[k+1]+sin*u[k+1]
		u[k+2], v[k+2] = cos*u[k+2]-sin*v[k+2], cos*v[k+2]+sin*u[k+2]
	}
}

func (t *Twist) dot(u *Twist) float64 { return t.Linear.Dot(u.Linear) + t.Angular.Dot(u.Angular) }

// Value is the singular value of this rank, where 1 is the largest.
func (s *SVD) Value(rank int) float64 {
	sorted := s.squares
	for i := 1; i < s.n; i++ {
		for k := i; k > 0 && sorted[k] > sorted[k-1]; k-- {
			sorted[k], sorted[k-1] = sorted[k-1], sorted[k]
		}
	}
	return math.Sqrt(sorted[rank-1])
}

// Min is σ_min: the smallest of the min(6, n) singular values.
func (s *SVD) Min() float64 {
	if s.n > 6 {
		return s.Value(6)
	}
	least := s.squares[0]
	for _, square := range s.squares[1:s.n] {
		least = min(least, square)
	}
	return math.Sqrt(least)
}

// Solve adds J⁺·twist to rates. Directions with σ above damping are inverted exactly; below it
// the gain falls from 1/damping to zero, as σ/damping².
func (s *SVD) Solve(twist Twist, damping float64, rates *Joints) {
	weighted := Twist{twist.Linear.Scale(s.linear), twist.Angular.Scale(s.angular)}
	for i := range s.n {
		rates.AddScaled(s.image[i].dot(&weighted)/max(s.squares[i], damping*damping), &s.right[i], s.n)
	}
}

// KeepNull removes from rates what would move the tool, with the same damping as Solve.
func (s *SVD) KeepNull(rates *Joints, damping float64) {
	for i := range s.n {
		share := s.squares[i] / max(s.squares[i], damping*damping)
		rates.AddScaled(-share*rates.Dot(&s.right[i], s.n), &s.right[i], s.n)
	}
}
