package ik

import (
	"math"
	"slices"

	"armd/internal/kin"
)

// starts hands out the configurations of one cell of the table, swung and rolled towards a target, the most promising first.
type starts struct {
	problem *problem
	table   *seedTable
	entries []seedEntry
	swing   float32
	// Each rank is a cost's bits, which sort as the cost does, with the entry's index as the lowest.
	ranks [cellSize]uint32
	least [cellSize / rankGroup]uint32 // of each group of ranks
	rolls [cellSize]float32
}

const rankGroup = 16

// prepare ranks a cell of some size by distance from the target and, with some weight, from the seed.
func (st *starts) prepare(p *problem, size int, seedWeight float32) {
	t := p.task.seeds()
	want, swing := t.placeOf(&p.target.Pose)
	st.problem, st.table, st.entries, st.swing = p, t, t.cell(&want, size), float32(swing)

	var seed, counts [kin.MaxJoints]float32
	endless := make([]setting, 0, kin.MaxJoints) // the table holds one turn of these, and another may be nearer the seed
	for i := range p.joints {
		switch {
		case i == t.swings || i == t.rolls:
		case p.joints[i].bounded:
			seed[i], counts[i] = float32(p.seed[i]), seedWeight
		default:
			endless = append(endless, p.newSetting(i, seedWeight))
		}
	}
	a, u := want.key[3:], &want.aside
	v := [3]float32{a[1]*u[2] - a[2]*u[1], a[2]*u[0] - a[0]*u[2], a[0]*u[1] - a[1]*u[0]}
	swinging, rolling := p.newSetting(t.swings, seedWeight), p.newSetting(t.rolls, seedWeight)
	for i := range st.entries {
		e := &st.entries[i]
		var cost float32
		for k, x := range &e.key {
			cost += (x - want.key[k]) * (x - want.key[k])
		}
		for k, q := range e.q[:len(p.joints)] {
			cost += counts[k] * (q - seed[k]) * (q - seed[k])
		}
		for k := range endless {
			cost += endless[k].cost(e.q[endless[k].joint])
		}
		if t.swings >= 0 {
			cost += swinging.cost(e.q[t.swings] + st.swing)
		}
		roll := -roughAngle(e.aside[0]*u[0]+e.aside[1]*u[1]+e.aside[2]*u[2], e.aside[0]*v[0]+e.aside[1]*v[1]+e.aside[2]*v[2])
		if st.rolls[i] = roll; t.rolls >= 0 {
			cost += rolling.cost(e.q[t.rolls] + roll)
		} else if !p.target.PositionOnly {
			cost += roll * roll
		}
		st.ranks[i] = math.Float32bits(cost)&^(cellSize-1) | uint32(i)
	}
	for group := range len(st.entries) / rankGroup {
		st.findLeast(group)
	}
}

func (st *starts) findLeast(group int) {
	st.least[group] = slices.Min(st.ranks[group*rankGroup:][:rankGroup])
}

// next may be called once for each entry of the cell.
func (st *starts) next() (q kin.Joints) {
	best := slices.Min(st.least[:len(st.entries)/rankGroup]) % cellSize
	st.ranks[best] = math.MaxUint32
	st.findLeast(int(best) / rankGroup)
	for i := range st.problem.joints {
		q[i] = float64(st.entries[best].q[i])
	}
	if i := st.table.swings; i >= 0 {
		q[i] += float64(st.swing)
	}
	if i := st.table.rolls; i >= 0 {
		q[i] += float64(st.rolls[best])
	}
	st.problem.confine(&q)
	return q
}

// setting is what it takes to rank the values of a joint whose turn is still to be chosen.
type setting struct {
	joint                                       int
	anchor, middle, halfRange, seed, seedWeight float32
}

func (p *problem) newSetting(index int, seedWeight float32) setting {
	if index < 0 {
		return setting{}
	}
	j, anchor := &p.joints[index], p.anchors[index]
	return setting{index, float32(anchor), float32(j.middle), float32(min(j.halfRange, 1e15)), float32(p.seed[index]), seedWeight}
}

// cost is for the value's best turn: what is beyond a limit counts as a miss.
func (s *setting) cost(value float32) float32 {
	const rounder = 0x1.8p23 // adding this leaves a whole number
	value += turn * (float32((s.anchor-value)*(1/turn)) + rounder - rounder)
	cost := s.seedWeight * (value - s.seed) * (value - s.seed)
	if off := value - s.middle; off*off > s.halfRange*s.halfRange {
		beyond := 2 * (abs32(off) - s.halfRange)
		cost += beyond * beyond
	}
	return cost
}

// roughAngle is the angle of a vector to within 0.08 rad.
func roughAngle(x, y float32) float32 {
	angle := math.Pi / 2 * (1 - x/(abs32(x)+abs32(y)+1e-9))
	return math.Float32frombits(math.Float32bits(angle) | math.Float32bits(y)&(1<<31))
}

func abs32(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
