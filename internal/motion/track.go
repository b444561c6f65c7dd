package motion

// trackRoom is how many pieces a track holds: some 25 radians of joint motion.
const trackRoom = 256

// track is the path that lies ahead of the arm, as a ring of pieces.
type track struct {
	pieces       [trackRoom]piece
	first, count int
	length       float64 // from the start of the first piece to the end of the last
	sealed       bool    // no more will come
	end          Limit   // why it is sealed, unless it reaches its goal
}

func (t *track) clear() { t.first, t.count, t.length, t.sealed, t.end = 0, 0, 0, false, Limit{} }

// at is the i-th piece, counting from the one that the arm is in. At count it is the spare
// one, to be filled in and then pushed.
func (t *track) at(i int) *piece { return &t.pieces[uint(t.first+i)%trackRoom] }

func (t *track) room() int { return trackRoom - t.count }

func (t *track) push() {
	t.length += t.at(t.count).span
	t.count++
}

func (t *track) pop() {
	t.length -= t.at(0).span
	t.first, t.count = (t.first+1)%trackRoom, t.count-1
}

func (t *track) seal(why Limit) { t.sealed, t.end = true, why }

// runsInto reports whether the arm may pass into the i-th piece without stopping first.
func (t *track) runsInto(i int) bool { return i < t.count && !t.at(i).corner }

// whyStop says why it may not.
func (t *track) whyStop(i int) Limit {
	switch {
	case i < t.count:
		return Limit{Limiter: Corner}
	case !t.sealed:
		return Limit{Limiter: Starved}
	}
	return t.end
}

// find goes on from a piece to the one that holds a position, or to the last before a stop.
func (t *track) find(at place, position float64) place {
	for position > at.start+t.at(at.index).span && t.runsInto(at.index+1) {
		at = place{at.index + 1, at.start + t.at(at.index).span}
	}
	return at
}

// pathSpeedAt is the speed that the knots ask for at a position.
func (t *track) pathSpeedAt(position float64) float64 {
	at := t.find(place{}, position)
	p := t.at(at.index)
	return p.pathSpeedAt(min(max(position-at.start, 0)/p.span, 1))
}
