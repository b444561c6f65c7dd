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
