package series

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// longestGap is the most seconds between two setpoints, which keeps a stream's lease alive.
	longestGap = 0.1
	// After the last row, it is sent again this often at least, and at most.
	slowestRepeat, fastestRepeat = 0.02, 0.004
)

// A Player says when each row is to be sent. Where rows are far apart it sends the earlier again,
// and so it does with the last until the arm has come to rest. Times are seconds from the first row.
type Player struct {
	rows   []Row
	jitter float64
	random *rand.Rand

	index      int     // of the row to send next
	stamp, due float64 // its time, and when it is sent
	rests      [2]rest
}

// rest is a test for an arm that has stopped: no joint moves by more than travel within span.
type rest struct {
	span, travel float64
	since        float64
	at           []float64
}

// NewPlayer plays rows, each late by up to the share jitter of the interval before it, and alike in every run.
func NewPlayer(rows []Row, jitter float64) *Player {
	// The second test is for an arm that trembles against a zone.
	return &Player{rows: rows, jitter: jitter, random: rand.New(rand.NewPCG(1, 1)), rests: [2]rest{{span: 0.1, travel: 1e-7}, {span: 2, travel: 1e-3}}}
}

// Due is when the next setpoint is to be sent.
func (p *Player) Due() float64 { return p.due }

// Next gives that setpoint and its timestamp.
func (p *Player) Next() (row *Row, stamp float64) {
	row, stamp = &p.rows[p.index], p.stamp
	switch last := len(p.rows) - 1; {
	case p.index == last:
		p.stamp += min(max(row.Time-p.rows[max(last-1, 0)].Time, fastestRepeat), slowestRepeat)
	case p.timeOf(p.index+1)-stamp > 1.3*longestGap:
		p.stamp += longestGap
	default:
		p.index++
		p.stamp = p.timeOf(p.index)
	}
	p.due = p.stamp + p.jitter*p.random.Float64()*(p.stamp-stamp)
	return row, stamp
}

func (p *Player) timeOf(index int) float64 { return p.rows[index].Time - p.rows[0].Time }

// Ended reports whether the rows, followed this much late, are over and the joint targets, with the fingers if the rows move them, have come to rest.
func (p *Player) Ended(now, delay float64, targets []float64) bool {
	if now < p.timeOf(len(p.rows)-1)+delay {
		return false
	}
	for i := range p.rests {
		r := &p.rests[i]
		if !slices.EqualFunc(targets, r.at, func(a, b float64) bool { return math.Abs(a-b) <= r.travel }) {
			r.since, r.at = now, append(r.at[:0], targets...)
		} else if now-r.since >= r.span {
			return true
		}
	}
	return false
}
