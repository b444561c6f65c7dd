package core

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"armd/internal/rt"
)

// Main is the core process. It returns once the arm is at rest and disabled,
// after a signal to stop or the end of the supervisor.
func Main() error {
	var l loop
	stop := make(chan os.Signal, 1)
	signal.Notify(stop, syscall.SIGTERM, syscall.SIGINT, syscall.SIGHUP)
	go func() {
		<-stop
		l.ending.Store(true)
	}()
	_ = os.WriteFile("/proc/self/comm", []byte("armd-core"), 0) // for ps and top; it would say "exe"

	if err := l.mapRings(os.NewFile(messageFD, "messages"), os.NewFile(statusFD, "statuses"), os.NewFile(trafficFD, "traffic")); err != nil {
		return fmt.Errorf("only `armd run` and `armd demo` can start the core: %w", err)
	}
	spec, err := readSpec(os.Stdin)
	if err != nil {
		return fmt.Errorf("the core got no settings: %w", err)
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		l.ending.Store(true)
	}()
	return rt.OnOwnThread(func() error { return l.start(spec, gob.NewEncoder(os.Stdout)) })
}

// start opens the machine, takes real time, greets the supervisor and runs the loop.
func (l *loop) start(spec *Spec, supervisor *gob.Encoder) (err error) {
	if err := l.open(spec); err != nil {
		// Both at once, so that the user need not fail twice to learn of them.
		return supervisor.Encode(Greeting{Refusal: strings.TrimSpace(err.Error() + "\n" + takeRealTime(spec.RealTime).Refusal)})
	}
	defer func() { err = errors.Join(err, l.machine.close()) }()
	if spec.RealTime.Required {
		if awake, err := rt.KeepCPUsAwake(); err == nil { // it only helps, and many machines have no such device
			defer awake.Close()
		}
	}
	rt.QuietRuntime()
	run, greeting := l.runUnpaced, Greeting{}
	if spec.Simulation == nil || !spec.Simulation.Unpaced {
		run, greeting = l.run, takeRealTime(spec.RealTime)
	}
	if err := supervisor.Encode(greeting); err != nil || greeting.Refusal != "" {
		return err
	}
	return rt.Uninterrupted(run)
}

// takeRealTime asks for all that makes the calling thread punctual.
func takeRealTime(settings rt.Settings) Greeting {
	var g Greeting
	lack := func(err error, remedy string) {
		if err != nil {
			g.Lacks = append(g.Lacks, fmt.Sprintf("%v; %s", err, remedy))
		}
	}
	if rt.MayLockMemory() {
		lack(rt.LockMemory(), "free some memory")
	} else {
		lack(errors.New("memory may not be locked"), LockRemedy)
	}
	lack(rt.ForgoModuleLoading(), "run armd as its systemd service, or an unplugged CAN adapter will stall the loop")
	if settings.CPU >= 0 {
		lack(rt.SetCPU(settings.CPU), CPURemedy)
	}
	err := rt.SetPriority(settings.Priority)
	lack(err, PriorityRemedy)
	if g.RealTime = err == nil; !g.RealTime {
		lack(rt.SharpenTimers(), "wake-ups may be 50 µs later")
	}
	if settings.Required && len(g.Lacks) > 0 {
		g.Refusal = "this cell needs real-time scheduling, and does not have it:\n  " + strings.Join(g.Lacks, "\n  ") + "\n" + WaiverRemedy
	}
	return g
}

// The ways out when the kernel denies the core something.
const (
	PriorityRemedy = "run armd as its systemd service, or raise the user's rtprio limit to 99 in /etc/security/limits.conf"
	LockRemedy     = "run armd as its systemd service, or make the user's memlock limit unlimited in /etc/security/limits.conf"
	CPURemedy      = "set cpu in the cell's [loop] to one that this machine has, counting from 0"
	WaiverRemedy   = "To go without, as on a test bench, set require_realtime = false in the cell's [loop]."
)
