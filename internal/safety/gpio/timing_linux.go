package gpio

import (
	"slices"
	"time"

	"github.com/warthog618/go-gpiocdev"

	"armd/internal/safety"
)

// Time estimates how long a cycle takes over a wiring's lines, which must be free. It changes none of them: it reads
// the outputs too, which on a chip that is slow at all takes about as long as writing them.
func Time(w *safety.Wiring) (total time.Duration, err error) {
	p, err := find(w)
	if err != nil {
		return 0, err
	}
	for _, b := range slices.Concat(p.inputs, p.outputs) {
		usual, err := b.time()
		if err != nil {
			return 0, err
		}
		total += usual
	}
	return total, nil
}

// time is the median of some reads.
func (b *bank) time() (time.Duration, error) {
	var offsets []int
	for _, pin := range b.pins {
		offsets = append(offsets, pin.Line.Offset)
	}
	lines, err := gpiocdev.RequestLines(b.chip, offsets, gpiocdev.AsIs, gpiocdev.WithConsumer("armd"))
	if err != nil {
		return 0, err
	}
	defer lines.Close()
	values, times := make([]int, len(offsets)), make([]time.Duration, 21)
	for i := range times {
		begin := time.Now()
		if err := lines.Values(values); err != nil {
			return 0, err
		}
		times[i] = time.Since(begin)
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}
