package rt

import (
	"math"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestQuantilesAgreeWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		samples := rapid.SliceOfN(rapid.Int64Range(0, int64(time.Minute)), 1, 300).Draw(t, "samples")
		share := rapid.Float64Range(0.001, 1).Draw(t, "share")
		var h Histogram
		for _, ns := range samples {
			h.Add(time.Duration(ns))
		}
		slices.Sort(samples)
		want := time.Duration(samples[int(math.Ceil(share*float64(len(samples))))-1])
		if got := h.Quantile(share); got < want || got > want+want/64 {
			t.Fatalf("quantile %v = %v, want %v to 1.6%% above", share, got, want)
		}
		if h.Max() != time.Duration(slices.Max(samples)) || h.Count() != uint64(len(samples)) {
			t.Fatalf("max %v of %d", h.Max(), h.Count())
		}
	})
}

func TestHistogramTakesExtremes(t *testing.T) {
	var h Histogram
	if h.Percentiles() != (Percentiles{}) {
		t.Errorf("empty: %+v", h.Percentiles())
	}
	h.Add(-time.Second)
	h.Add(time.Hour)
	if h.Quantile(0.5) != 0 || h.Quantile(1) != time.Hour || h.CountBelow(time.Second) != 1 {
		t.Errorf("%+v, %d below a second", h.Percentiles(), h.CountBelow(time.Second))
	}
}
