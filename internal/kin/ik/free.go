package ik

import (
	"math"

	"armd/internal/kin"
)

// choice is the best value found so far for the free joints, on one branch of a closed form.
type choice struct {
	wish, q kin.Joints
	missed  float64 // the residual, or zero once that is acceptable
	standing
}

func (a *choice) betterThan(b *choice) bool {
	if a.missed != b.missed {
		return a.missed < b.missed
	}
	return a.standing.betterThan(b.standing)
}

// sweep varies the free joints of one branch.
type sweep struct {
	*problem
	branch     int
	free, tied jointSet
	best       choice
	moves      bool // the branch does depend on the free joints
	misses     bool // some of their values miss the target
}

// chooseFreeJoints is for a pose at which the last run left some joint free. On each branch it
// keeps that joint as near the seed as reach and limits allow; the two rolls of a straight wrist
// share the difference. It reports false if a solution may have been missed.
func (p *problem) chooseFreeJoints(wish *kin.Joints) bool {
	free, tied, sure := p.closed.free, p.closed.tied, true
	for branch := range len(p.closed.candidates) {
		s := sweep{problem: p, branch: branch, free: free, tied: tied, best: choice{wish: *wish, missed: math.Inf(1)}}
		if !s.try(*wish) {
			continue
		}
		s.search()
		if p.offer(&s.best.q) < 0 && s.best.missed < closeCall {
			sure = false
		}
		// With fewer joints than equations, a joint that one equation leaves free another may fix.
		if p.task.rank < p.task.rows && !p.target.PositionOnly && !s.suitsEveryValue() {
			sure = false
		}
	}
	return sure
}

// search scans each free joint's range, and then closes in on the best place.
func (s *sweep) search() {
	const divisions = 72
	for pass := range 2 {
		for i := range s.joints {
			j := &s.joints[i]
			for k := 0; s.free.has(i) && k <= divisions && (k < 2 || s.moves) && !s.ideal(); k++ {
				wish := s.best.wish
				wish[i] = j.low + (j.high-j.low)*float64(k)/divisions
				s.try(wish)
			}
		}
		if pass == 0 && s.free&(s.free-1) == 0 {
			break // one free joint needs one pass
		}
	}
	for step, tries := turn/divisions, 0; step > 1e-13 && tries < 500 && s.moves && !s.ideal(); tries++ {
		if !s.nudge(step) {
			step /= 2
		}
	}
}

// suitsEveryValue reports whether the branch is a true continuum, or does not depend on the free joints.
func (s *sweep) suitsEveryValue() bool {
	wish := s.best.wish
	for i := range s.joints {
		if s.free.has(i) {
			wish[i] += 1 / float64(i+1)
		}
	}
	s.try(wish)
	return !s.misses || !s.moves
}

// ideal reports whether the free joints are at the seed, so that nothing could be better.
func (s *sweep) ideal() bool {
	return s.best.missed == 0 && s.best.excess == 0 && s.best.distance < 1e-24
}

func (s *sweep) nudge(step float64) (improved bool) {
	for i := range s.joints {
		if s.free.has(i) {
			up, down := s.best.wish, s.best.wish
			up[i], down[i] = up[i]+step, down[i]-step
			improved = s.try(up) || s.try(down) || improved
		}
	}
	return improved
}

// try reports whether these values for the free joints are the best yet.
func (s *sweep) try(wish kin.Joints) bool {
	candidates := s.run(s.task.plan, sweeping, &wish)
	for i := range candidates {
		if candidates[i].branch != s.branch {
			continue
		}
		f := finding{q: candidates[i].q}
		s.verify(&f)
		s.moves = s.moves || (!math.IsInf(s.best.missed, 1) && s.apart(&f.q, &s.best.q) > 1e-9)
		next := choice{wish: wish, q: f.q, standing: standing{excess: f.excess}}
		if f.residual > accepted/4 {
			next.missed, s.misses = f.residual, true
		}
		for k := range s.joints {
			if (s.free | s.tied).has(k) {
				next.distance += (f.q[k] - s.seed[k]) * (f.q[k] - s.seed[k])
			}
		}
		if next.betterThan(&s.best) {
			s.best = next
			return true
		}
	}
	return false
}
