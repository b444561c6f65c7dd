package motion

import (
	"math"

	"armd/internal/kin"
)

const (
	// sigmaDip is the most that σ_min may be unproven below its bound, between two probes of a stop.
	sigmaDip = 2e-3
	// mostProbes bounds the work on one stop. A stop that needs more is taken to be unsafe.
	mostProbes = 24
)

// A probe is the Jacobian at one time of a stop.
type probe struct {
	t         float64
	dexterity float64
	jacobian  [kin.MaxJoints]kin.Twist
}

// A sigmaProof shows that σ_min keeps its bound all along a stop. Samples alone could not: σ_min falls
// to zero and rises again within a few degrees, as a joint passes through a singularity.
type sigmaProof struct {
	*tracker
	stop   *stop
	least  float64
	probes int
}

// keepsSigma reports whether a stop stays clear of singularities.
func (p *tracker) keepsSigma(s *stop) bool {
	if !p.cartesian || p.dexterity == 0 {
		return true
	}
	proof := sigmaProof{tracker: p, stop: s, least: p.dexterity - min(sigmaDip, p.dexterity/5)}
	var start, levelled, end probe
	var bend float64 // of the joints while they level, added up
	for _, axis := range s.from[:p.n] {
		bend += math.Abs(axis.a)
	}
	return proof.probe(0, &start) && proof.probe(s.level, &levelled) && proof.between(&start, &levelled, bend) &&
		proof.probe(s.level+s.along.duration(), &end) && proof.between(&levelled, &end, 0)
}

func (p *sigmaProof) probe(t float64, out *probe) bool {
	states := p.stop.at(t, p.n)
	q, _, _ := states.split()
	p.ik.Linearise(&q)
	out.t, out.dexterity, out.jacobian = t, p.ik.Dexterity(), p.ik.Posture.Jacobian
	p.probes++
	return p.probes <= mostProbes && out.dexterity >= p.dexterity-dexterityNoise
}

// between proves the bound from one probe to another, and halves the way until it can.
//
// If J runs straight from A to B, then ‖Jv‖² is a parabola for every unit v, and so
// σ² ≥ (1−u)·σ²(A) + u·σ²(B) − u(1−u)·‖B−A‖². The true J leaves that line a little, since the joints
// turn, and since they may accelerate by bend.
func (p *sigmaProof) between(a, b *probe, bend float64) bool {
	var change float64 // ‖B−A‖², by Frobenius
	for i := range p.n {
		size := p.size(b.jacobian[i].AddScaled(-1, a.jacobian[i]))
		change += size * size
	}
	from, to, span := a.dexterity*a.dexterity, b.dexterity*b.dexterity, b.t-a.t
	u := min(max(0.5-(to-from)/(2*change+leastRate), 0), 1)
	least := p.least + (change+bend*span*span)/8
	if from+u*(to-from)-u*(1-u)*change >= least*least {
		return true
	}
	var middle probe
	return p.probe(a.t+span/2, &middle) && p.between(a, &middle, bend) && p.between(&middle, b, bend)
}
