package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"time"

	"armd/internal/rt"
	"armd/internal/tools/latency"
)

// latency runs cyclictest in the same seconds as the loop, at its priority and under its load.
func (b *bench) latency() error {
	var answer bytes.Buffer
	armd := exec.Command(b.armd, "latency", "--load", "--json", "--duration", duration.String())
	armd.Stdout = &answer
	messages, err := armd.StderrPipe()
	if err != nil {
		return err
	}
	if err := armd.Start(); err != nil {
		return err
	}
	lines := bufio.NewReader(messages)
	started, _ := lines.ReadString('\n') // its first line comes when the load is on
	fmt.Print(started)
	histogram, err := output("cyclictest", "--mlockall", "--priority=80", "--interval=1000", "--quiet", "--histogram=100000",
		fmt.Sprintf("--duration=%.0f", duration.Seconds()))
	_, _ = io.Copy(os.Stderr, lines)
	var ours latency.Result
	if err := errors.Join(err, armd.Wait(), json.Unmarshal(answer.Bytes(), &ours)); err != nil {
		return err
	}
	theirs, cycles := readCyclictest(histogram)
	if !ours.RealTime || cycles == 0 {
		return errors.New("both loops need SCHED_FIFO: run this as root")
	}

	fmt.Printf("%d CPUs busy, %d requests served, %d garbage collections\n\n", ours.Load.CPUs, ours.Load.Requests, ours.Load.Collections)
	fmt.Printf("%-20s %8s %8s %8s %8s %8s\n", "µs", "p50", "p99", "p99.9", "max", "cycles")
	row := func(name string, p rt.Percentiles, cycles uint64) {
		fmt.Printf("%-20s %8.0f %8.0f %8.0f %8.0f %8d\n", name, p.P50, p.P99, p.P999, p.Max, cycles)
	}
	row("cyclictest wake-up", theirs, cycles)
	row("armd wake-up", ours.Wake, ours.Cycles)
	row("armd cycle", ours.Cycle, ours.Cycles)
	bound, resident := 1.5*theirs.P99+10, float64(ours.CoreResident)/1e6
	fmt.Printf("\narmd's p99 is %.2f × cyclictest's, and may be 1.5 × that + 10 µs = %.0f µs: %s\n", ours.Wake.P99/theirs.P99, bound, b.verdict(ours.Wake.P99 <= bound))
	fmt.Printf("The core holds %.1f MB, and may hold 32: %s\n", resident, b.verdict(resident < 32))
	return nil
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

// preemption runs an empty loop with and without rt.Uninterrupted, while every CPU is busy.
func (b *bench) preemption() error {
	binary := filepath.Join(b.dir, "rt.test")
	if _, err := output("go", "test", "-c", "-o", binary, "./internal/rt"); err != nil {
		return err
	}
	var done atomic.Bool
	defer done.Store(true)
	for range runtime.NumCPU() {
		go func() {
			for !done.Load() { // spinning is its job
			}
		}()
	}
	text, err := output(binary, "-test.run=^$", "-test.bench=WakeUp", fmt.Sprintf("-test.benchtime=%dx", duration.Milliseconds()))
	fmt.Print(strings.TrimSuffix(text, "PASS\n"))
	return err
}
