package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// ur5 is where the Go benchmarks find that arm too.
const ur5 = "../shared/robots/urdf/ur5.urdf"

// ceilings are in units of KDL's forward kinematics on the UR5.
var ceilings = []struct {
	name string
	most float64
	kdl  []string // the yardstick's figures that add up to the same work
}{
	{"BenchmarkForwardJacobian", 0.25, []string{"KDL/forward", "KDL/jacobian"}},
	{"BenchmarkCLIK", 2, []string{"KDL/clik"}},
	{"BenchmarkInverseDynamics", 1.5, nil},
	{"BenchmarkCycle", 7, nil},
	{"BenchmarkCycleFull", 20, nil},
	{"BenchmarkAllSolutions/wrist", 2, nil},
	{"BenchmarkAllSolutions/parallel", 3, nil},
	{"BenchmarkAllSolutions/general", 150, nil},
	{"BenchmarkRedundant", 44, nil},
}

// figure matches a line of the yardstick, or of a Go benchmark.
var figure = regexp.MustCompile(`(?m)^(KDL/\w+|Benchmark[\w/]+)(?:-\d+)?\s+(?:\d+\s+)?([\d.]+)(?: ns/op|$)`)

// speed takes turns between KDL and armd, so that both meet the same moods of the machine.
func (b *bench) speed() error {
	yardstick := filepath.Join(b.dir, "yardstick")
	_, err := output("g++", "-std=c++17", "-O3", "-I/usr/include/eigen3", "test/bench/kdl/yardstick.cpp",
		"-o", yardstick, "-lkdl_parser", "-lorocos-kdl")
	if err != nil {
		return err
	}
	// The fastest of many passes counts. None is shorter than the yardstick's, or than its inputs.
	benchmark := func(pattern, pass, count string) []string {
		return []string{"go", "test", "-p=1", "-run=^$", "-bench=" + pattern, "-benchtime=" + pass, "-count=" + count, "./internal/kin/...", "./internal/control"}
	}
	commands := [][]string{
		{yardstick, ur5, "base_link", "tool0"},
		benchmark("Benchmark(ForwardJacobian|CLIK|InverseDynamics|Cycle|CycleFull)$|BenchmarkAllSolutions/(wrist|parallel)", "10ms", "40"),
		benchmark("BenchmarkRedundant|BenchmarkAllSolutions/general", "1024x", "4"),
	}
	fastest := map[string]float64{}
	for range *rounds {
		for _, command := range commands {
			text, err := output(command...)
			if err != nil {
				return err
			}
			keepFastest(fastest, text)
		}
	}

	unit := fastest["KDL/forward"]
	fmt.Printf("The unit is KDL's forward kinematics on the UR5: %.0f ns.\n\n", unit)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "\tns\tunits\tat most\tKDL\t")
	for _, c := range ceilings {
		ns, ran := fastest[c.name]
		if !ran {
			return fmt.Errorf("%s did not run", c.name)
		}
		kdl, sum := "", 0.0
		for _, name := range c.kdl {
			sum += fastest[name]
			kdl = fmt.Sprintf("%.1f", sum/unit)
		}
		fmt.Fprintf(table, "%s\t%.0f\t%.2f\t%g\t%s\t%s\n", c.name, ns, ns/unit, c.most, kdl, b.verdict(ns/unit <= c.most))
	}
	return table.Flush()
}

func keepFastest(fastest map[string]float64, text string) {
	for _, match := range figure.FindAllStringSubmatch(text, -1) {
		if ns, err := strconv.ParseFloat(match[2], 64); err == nil && (fastest[match[1]] == 0 || ns < fastest[match[1]]) {
			fastest[match[1]] = ns
		}
	}
}

// dryRun times two minutes of unbroken Cartesian jogging, the start of the process included.
func (b *bench) dryRun() error {
	const jogs, simulated, least = "jog world z -50mm/s for 2s\njog world z 50mm/s for 2s\n", 2 * time.Minute, 50
	script := filepath.Join(b.dir, "jogs.armd")
	if err := os.WriteFile(script, []byte("enable\n"+strings.Repeat(jogs, 30)), 0o600); err != nil {
		return err
	}
	fastest := time.Duration(math.MaxInt64)
	for range *rounds {
		start := time.Now()
		if _, err := output(b.armd, "dryrun", script); err != nil {
			return err
		}
		fastest = min(fastest, time.Since(start))
	}
	pace := simulated.Seconds() / fastest.Seconds()
	fmt.Printf("%v of jogging take %.2f s: %.0f times real time, and the least is %d: %s\n", simulated, fastest.Seconds(), pace, least, b.verdict(pace >= least))
	return nil
}
