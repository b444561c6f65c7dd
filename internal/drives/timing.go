package drives

import "time"

// Hear takes in frames between two cycles, for a tool that times them. The next Read finds their samples.
func (r *Rack) Hear(now time.Duration, rx *Received) {
	for b := range r.lines {
		r.lines[b].read(now, &rx[b], &r.cfg)
	}
}

// Answered reports whether every drive of a bus has given a sample since the last Read.
func (r *Rack) Answered(bus int) bool {
	for _, a := range r.lines[bus].axes {
		if !a.fresh {
			return false
		}
	}
	return true
}
