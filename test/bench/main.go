// Command bench measures armd beside Orocos KDL and cyclictest, prints the ratios, and
// fails if one is beyond its bound. Run it from the project's top folder, on a quiet machine:
//
//	sudo apt install g++ liborocos-kdl-dev libkdl-parser-dev liburdfdom-dev libeigen3-dev rt-tests
//	sudo go run ./test/bench [-duration 30s] [speed] [dryrun] [latency]
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

var (
	duration = flag.Duration("duration", 30*time.Second, "of each latency measurement")
	rounds   = flag.Int("rounds", 10, "of the speed measurements, of which the fastest counts")
)

// A bench is one run of this command.
type bench struct {
	dir, armd string
	beyond    int // figures that broke their bound
}

func main() {
	flag.Parse()
	if err := measure(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func measure(chosen []string) error {
	dir, err := os.MkdirTemp("", "armd-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := &bench{dir: dir, armd: filepath.Join(dir, "armd")}

	names, parts := []string{"speed", "dryrun", "latency"}, []func() error{b.speed, b.dryRun, b.latency}
	if len(chosen) == 0 {
		chosen = names
	}
	if _, err := output("go", "build", "-o", b.armd, "./cmd/armd"); err != nil {
		return err
	}
	for _, name := range chosen {
		part := slices.Index(names, name)
		if part < 0 {
			return fmt.Errorf("there is no part %q; there are %v", name, names)
		}
		fmt.Printf("\n== %s\n", name)
		if partErr := parts[part](); partErr != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", name, partErr))
		}
	}
	if b.beyond > 0 {
		err = errors.Join(err, fmt.Errorf("figures beyond their bounds: %d", b.beyond))
	}
	return err
}

func (b *bench) verdict(within bool) string {
	if within {
		return "ok"
	}
	b.beyond++
	return "BEYOND THE BOUND"
}

// output runs a command to its end, and returns its standard output.
func output(command ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s%s", strings.Join(command, " "), err, stdout, &stderr)
	}
	return string(stdout), nil
}
