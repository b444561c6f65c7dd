package main

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"armd/internal/rt"
	"armd/internal/tools/latency"
)

// A latencyRun is armd's loop and cyclictest, in the same seconds.
type latencyRun struct {
	ours   latency.Result
	theirs rt.Percentiles
}

// latency judges the median of five runs, since the tail of one swings threefold.
func (b *bench) latency() error {
	runs := make([]latencyRun, 5)
	for i := range runs {
		var err error
		if runs[i], err = b.besideCyclictest(); err != nil {
			return err
		}
	}
	median := func(of func(latencyRun) float64) float64 {
		slices.SortFunc(runs, func(a, b latencyRun) int { return cmp.Compare(of(a), of(b)) })
		return of(runs[len(runs)/2])
	}
	fmt.Printf("\n%-20s %8s %8s %8s %8s\n", "median, µs", "p50", "p99", "p99.9", "max")
	row := func(name string, of func(latencyRun) rt.Percentiles) (p rt.Percentiles) {
		p.P50, p.P99 = median(func(r latencyRun) float64 { return of(r).P50 }), median(func(r latencyRun) float64 { return of(r).P99 })
		p.P999, p.Max = median(func(r latencyRun) float64 { return of(r).P999 }), median(func(r latencyRun) float64 { return of(r).Max })
		fmt.Printf("%-20s %8.0f %8.0f %8.0f %8.0f\n", name, p.P50, p.P99, p.P999, p.Max)
		return p
	}
	theirs := row("cyclictest wake-up", func(r latencyRun) rt.Percentiles { return r.theirs })
	ours := row("armd wake-up", func(r latencyRun) rt.Percentiles { return r.ours.Wake })
	row("armd cycle", func(r latencyRun) rt.Percentiles { return r.ours.Cycle })

	var resident float64
	for _, run := range runs {
		resident = max(resident, float64(run.ours.CoreResident)/1e6)
	}
	p99, p999 := 1.5*theirs.P99+10, 1.2*theirs.P999+20
	fmt.Printf("\narmd's p99 may be 1.5 × cyclictest's + 10 µs = %.0f µs: %s\n", p99, b.verdict(ours.P99 <= p99))
	fmt.Printf("Its p99.9 may be 1.2 × cyclictest's + 20 µs = %.0f µs: %s\n", p999, b.verdict(ours.P999 <= p999))
	fmt.Printf("The core holds %.1f MB, and may hold 32: %s\n", resident, b.verdict(resident < 32))
	return nil
}

// besideCyclictest runs cyclictest in the same seconds as the loop, at its priority and under its load.
func (b *bench) besideCyclictest() (run latencyRun, err error) {
	var answer bytes.Buffer
	armd := exec.Command(b.armd, "latency", "--load", "--json", "--duration", duration.String())
	armd.Stdout = &answer
	messages, err := armd.StderrPipe()
	if err != nil {
		return run, err
	}
	if err := armd.Start(); err != nil {
		return run, err
	}
	lines := bufio.NewReader(messages)
	started, _ := lines.ReadString('\n') // its first line comes when the load is on
	fmt.Print(started)
	histogram, err := output("cyclictest", "--mlockall", "--priority=80", "--interval=1000", "--quiet", "--histogram=100000",
		fmt.Sprintf("--duration=%.0f", duration.Seconds()))
	_, _ = io.Copy(os.Stderr, lines)
	var ours latency.Result
	if err := errors.Join(err, armd.Wait(), json.Unmarshal(answer.Bytes(), &ours)); err != nil {
		return run, err
	}
	theirs, cycles := readCyclictest(histogram)
	if !ours.RealTime || cycles == 0 {
		return run, errors.New("both loops need SCHED_FIFO: run this as root")
	}

	fmt.Printf("%d CPUs busy, %d requests served, %d garbage collections; p99.9 is %.0f µs, and cyclictest's %.0f\n",
		ours.Load.CPUs, ours.Load.Requests, ours.Load.Collections, ours.Wake.P999, theirs.P999)
	return latencyRun{ours, theirs}, nil
}

// readCyclictest sums up the histogram of one thread, as armd sums up its own.
func readCyclictest(text string) (rt.Percentiles, uint64) {
	var wake rt.Histogram
	var longest, overflows int
	add := func(micros, count int) {
		for range count {
			wake.Add(time.Duration(micros) * time.Microsecond)
		}
	}
	for line := range strings.Lines(text) {
		var micros, count int
		if _, err := fmt.Sscanf(line, "%d %d", &micros, &count); err == nil {
			add(micros, count)
		}
		_, _ = fmt.Sscanf(line, "# Max Latencies: %d", &longest)
		_, _ = fmt.Sscanf(line, "# Histogram Overflows: %d", &overflows)
	}
	add(longest, overflows)
	return wake.Percentiles(), wake.Count()
}
