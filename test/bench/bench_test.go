package main

import (
	"maps"
	"testing"
)

func TestTheFastestFigureOfEachNameCounts(t *testing.T) {
	got := map[string]float64{}
	keepFastest(got, "KDL/forward 431.5\nBenchmarkCLIK-2   \t  500000\t  1200 ns/op\t 0 B/op\nBenchmarkAllSolutions/wrist \t 9\t 810.5 ns/op\nPASS\n")
	keepFastest(got, "KDL/forward 420.0\nBenchmarkCLIK-2   \t  400000\t  1300 ns/op\n")
	if want := map[string]float64{"KDL/forward": 420, "BenchmarkCLIK": 1200, "BenchmarkAllSolutions/wrist": 810.5}; !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCyclictestsOverflowsCount(t *testing.T) {
	got, cycles := readCyclictest("# Histogram\n000000 000000\n000008 000980\n000090 000019\n" +
		"# Total: 000000999\n# Max Latencies: 120000\n# Histogram Overflows: 00001\n# Thread 0: 00017\n")
	if cycles != 1000 || int(got.P50) != 8 || int(got.P99) != 90 || got.Max != 120_000 {
		t.Errorf("%d cycles: %+v", cycles, got)
	}
}
