package safety

import (
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/safety/zone"
)

// Fit says which tool's links are on the flange, as kin.Chain.Fitted does. Call it at rest.
func (g *Gate) Fit(tool uint8) {
	g.chain.Fitted = tool
	g.place()
}

// checkLinks returns a pair that touches anywhere on the short way between two targets.
func (g *Gate) checkLinks(from, to *kin.Joints) Cause {
	if pair, touches := g.guard.Line(from, to); touches {
		return Cause{Reason: GateCollision, Pair: pair}
	}
	return Cause{}
}

// measuredRule lets the encoders show the links touching, as the margins on top of it are for.
var measuredRule = collide.Rule{Rest: true, Untangle: true}

// findContact returns a pair that overlaps, by the encoders, by more than a share of the margin.
func (m *MeasuredMonitor) findContact(share float64) Cause {
	if m.guard.Empty() {
		return Cause{}
	}
	m.guard.RatchetBoth(&m.q, &m.gate.target)
	if pair, depth := m.guard.Below(&m.q); depth > m.zoneMargin(share)+m.linkPace*m.lag.Seconds() {
		return Cause{Reason: MeasuredCollision, Pair: pair, Value: -m.guard.Clearance(pair, &m.q)}
	}
	return Cause{}
}

// paceLinks bounds the speed of the links, which can be well above that of the watched points.
func (m *MeasuredMonitor) paceLinks() {
	if m.linkPace *= m.fade; m.linkPace < 1e-9 {
		m.linkPace = 0 // before it fades into the slow subnormal numbers
	}
	var pace float64
	for i := range m.gate.joints {
		pace += m.gate.Speed(i) * m.guard.Lever(i)
	}
	m.linkPace = max(m.linkPace, pace)
}

// checkLinkSpeed returns a slow zone in which a link exceeds its cap by a factor, on a way that takes so many seconds
// and is known to within a grain. A link counts as inside if it is this deep, in metres, for all of the way.
func (g *Gate) checkLinkSpeed(reason Reason, from, to *kin.Joints, seconds, factor, grain, depth float64) Cause {
	for i := range g.cfg.Zones {
		z := &g.cfg.Zones[i]
		if !z.SlowsLinks() {
			continue
		}
		middle, rates := *from, *to
		rates.AddScaled(-1, from, g.chain.N)
		middle.AddScaled(0.5, &rates, g.chain.N)
		if speed := g.guard.Fastest(z, &middle, &rates, -depth, -0.5) / seconds; speed > factor*z.Speed+grain/seconds {
			return Cause{Reason: reason, Point: zone.AnyLink, Zone: uint8(i), Value: speed, Bound: z.Speed}
		}
	}
	return Cause{}
}
