package rt

import (
	"math"
	"math/bits"
	"time"
)

// Each doubling of a duration is split into 2^splitBits buckets, so a quantile is at most 1.6% high.
const (
	splitBits = 6
	longest   = 1<<36 - 1 // ns, about 69 s; anything longer shares the last bucket
	buckets   = (36 - splitBits + 1) << splitBits
)

// A Histogram counts durations in fixed memory. The zero value is empty.
type Histogram struct {
	counts [buckets]uint64
	total  uint64
	max    time.Duration
}

func bucketOf(d time.Duration) int {
	ns := uint64(min(max(d, 0), longest))
	shift := max(bits.Len64(ns)-splitBits-1, 0)
	return shift<<splitBits + int(ns>>shift)
}

// bucketTop returns the longest duration that falls in a bucket.
func bucketTop(bucket int) time.Duration {
	shift := max(bucket>>splitBits-1, 0)
	return time.Duration(bucket-shift<<splitBits+1)<<shift - 1
}

// Add counts one duration.
func (h *Histogram) Add(d time.Duration) {
	h.counts[bucketOf(d)]++
	h.total++
	h.max = max(h.max, d)
}

// Count returns how many durations were added.
func (h *Histogram) Count() uint64 { return h.total }

// Max returns the longest duration, exactly.
func (h *Histogram) Max() time.Duration { return h.max }

// Quantile returns a duration that the given share (0 to 1) of all did not exceed. It errs on the long side.
func (h *Histogram) Quantile(share float64) time.Duration {
	rank := uint64(math.Ceil(share * float64(h.total)))
	var seen uint64
	for bucket, count := range h.counts[:buckets-1] {
		if seen += count; seen >= rank {
			return min(bucketTop(bucket), h.max)
		}
	}
	return h.max
}

// CountBelow returns how many durations were shorter than d, to the histogram's resolution.
func (h *Histogram) CountBelow(d time.Duration) uint64 {
	var below uint64
	for _, count := range h.counts[:bucketOf(d)] {
		below += count
	}
	return below
}

// Percentiles sums up a Histogram in microseconds.
type Percentiles struct {
	P50  float64 `json:"p50"`
	P99  float64 `json:"p99"`
	P999 float64 `json:"p999"`
	Max  float64 `json:"max"`
}

// Percentiles returns the figures that armd reports.
func (h *Histogram) Percentiles() Percentiles {
	micros := func(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
	return Percentiles{micros(h.Quantile(0.5)), micros(h.Quantile(0.99)), micros(h.Quantile(0.999)), micros(h.max)}
}
