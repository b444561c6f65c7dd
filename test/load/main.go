// Command load measures what clients cost the control loop. It plays a program on `armd demo`, first alone
// and then beside 100 status subscribers and 1,000 requests a second on loopback. It fails if the
// supervisor's memory passes 100 MB, or if the load was not all served. Run it from the project's top folder:
//
//	go run ./test/load [-duration 30s]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"

	"armd/internal/api/client"
)

const (
	maxMemory = 100e6 // bytes
	program   = "repeat forever\nmovej 20deg -80deg 80deg -90deg -90deg 0\nmovej -20deg -100deg 100deg -90deg -90deg 0\nend\n"
)

var (
	duration = flag.Duration("duration", 30*time.Second, "of each of the two measurements")
	address  = flag.String("listen", "127.0.0.1:8479", "a free `address` for the demo")
)

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "load:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) error {
	dir, err := os.MkdirTemp("", "armd-load")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary, socket := filepath.Join(dir, "armd"), filepath.Join(dir, "sock")
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", binary, "./cmd/armd").CombinedOutput(); err != nil {
		return fmt.Errorf("building armd: %w\n%s", err, output)
	}
	demo := exec.CommandContext(ctx, binary, "demo", "--socket", socket, "--state", dir, "--listen", *address)
	demo.Stderr = os.Stderr
	welcome, err := demo.StdoutPipe()
	if err == nil {
		err = demo.Start()
	}
	if err != nil {
		return err
	}
	defer func() { _ = demo.Process.Signal(syscall.SIGTERM); _ = demo.Wait() }()
	if _, err := welcome.Read(make([]byte, 1)); err != nil {
		return errors.New("the demo did not start")
	}

	daemon := client.New(socket)
	token, err := os.ReadFile(filepath.Join(dir, "token"))
	if err = errors.Join(err, startMoving(ctx, daemon)); err != nil {
		return err
	}
	return compare(ctx, daemon, demo.Process.Pid, newCrowd(*address, strings.TrimSpace(string(token))))
}

func startMoving(ctx context.Context, daemon *client.Client) error {
	err := daemon.SaveProgram(ctx, "sway", program)
	for _, line := range []string{"mode auto", "enable", "play sway &"} {
		if err == nil {
			_, err = daemon.Run(ctx, line)
		}
	}
	return err
}

func compare(ctx context.Context, daemon *client.Client, supervisor int, crowd *crowd) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "\tcycles\toverruns\tstatuses/s\trequests/s\trequest p99\tsupervisor's peak\t")

	for _, name := range []string{"alone", "loaded"} {
		before, err := daemon.Status(ctx)
		if err != nil {
			return err
		}
		var served tally
		if name == "alone" {
			time.Sleep(*duration)
		} else if served, err = crowd.press(ctx, *duration); err != nil {
			return err
		}
		after, statusErr := daemon.Status(ctx)
		memory, err := peakMemory(supervisor)
		if err = errors.Join(err, statusErr); err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%d\t%d\t%.0f\t%.0f\t%.1f ms\t%.0f MB\t\n", name, after.Cycles-before.Cycles, after.Overruns-before.Overruns,
			served.statusRate, served.requestRate, 1e3*served.p99.Seconds(), memory/1e6)
		switch {
		case after.Program == nil:
			return fmt.Errorf("the program ended: %s", after.ProgramError)
		case memory > maxMemory:
			return fmt.Errorf("the supervisor took more than %.0f MB", maxMemory/1e6)
		case name == "loaded" && served.requestRate < 0.98*requestRate:
			return fmt.Errorf("fewer than %d requests a second were served", requestRate)
		}
	}
	return nil
}

// peakMemory is the most that a process has had resident, in bytes.
func peakMemory(pid int) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	figure, _, _ := strings.Cut(rest, "kB")
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(figure), 64)
	return 1024 * kibibytes, err
}
