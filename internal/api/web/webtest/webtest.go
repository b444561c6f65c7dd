// Package webtest serves a simulated cell on real sockets, with a clock that only the test advances.
// So a lease runs out when the test says, however busy the machine is.
package webtest

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"armd/internal/api"
	"armd/internal/api/web"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/kin"
	"armd/internal/sim/rig"
	"armd/internal/supervisor"
	"armd/internal/supervisor/incident"
	"armd/internal/supervisor/interp"
	"armd/internal/supervisor/store"
)

// Patience bounds every wait on the wall clock.
const Patience = time.Minute

// Options changes the default cell: a simulated ur10 on plain TCP.
type Options struct {
	Cell       string // the text of a cell file
	RealDrives bool   // tell the supervisor that the drives are real
	TLS        *tls.Config
}

// A Daemon is a server, its supervisor and a simulated cell, which has started and is disabled.
type Daemon struct {
	Cell    *supervisor.Supervisor
	Address string // of the TCP listener
	Socket  string
	Token   string
	State   string // the state folder

	t    testing.TB
	link *link
	log  lockedText
}

// Start starts a daemon, which ends with the test.
func Start(t testing.TB, o Options) *Daemon {
	t.Helper()
	d := &Daemon{t: t, State: shortTempDir(t)}
	d.Socket = filepath.Join(d.State, "sock")
	d.startCell(o)

	server, err := web.New(web.Options{
		Supervisor: d.Cell, Incidents: incident.NewStore(d.State), TokenFile: filepath.Join(d.State, "token"),
		Hosts: []string{"cell-3.example"}, Log: slog.New(slog.NewTextHandler(&d.log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	})
	d.must(err)
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	d.must(err)
	socket, err := net.Listen("unix", d.Socket)
	d.must(err)
	d.Address, d.Token = tcp.Addr().String(), server.Token()

	var serving sync.WaitGroup
	serving.Go(func() { d.report(server.ServeTCP(tcp, o.TLS)) })
	serving.Go(func() { d.report(server.ServeControl(socket)) })
	t.Cleanup(func() { d.report(server.Close()); serving.Wait() })
	return d
}

func (d *Daemon) startCell(o Options) {
	arm, err := config.LoadArm(config.DefaultRobot, "", "")
	d.must(err)
	configured := arm.SimulatedCell()
	if o.Cell != "" {
		configured, err = config.ParseCell("cell.toml", o.Cell)
		d.must(err)
	}
	simulated, err := rig.New(configured.Control(), kin.NewChain(configured.Robot).WorkingPose())
	d.must(err)
	files, err := store.Open(d.State)
	d.must(err)

	d.link = &link{rig: simulated, due: make(chan struct{})}
	d.Cell = supervisor.New(supervisor.Options{Cell: configured, Store: files, Link: d.link, Simulated: !o.RealDrives})
	var pumping sync.WaitGroup
	pumping.Go(func() { _ = d.Cell.Run(d.t.Context()) }) // it ends with the test
	d.t.Cleanup(func() { pumping.Wait(); d.report(files.Close()) })
	d.Await("the start", func(s api.Status) bool { return s.State == "disabled" })
}

// shortTempDir is short enough for a socket's path, which t.TempDir may not be.
func shortTempDir(t testing.TB) string {
	dir, err := os.MkdirTemp("", "armd")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

// Advance runs the cycles of a span of the core's time.
func (d *Daemon) Advance(span time.Duration) {
	for range span / d.Cell.Cell().Period {
		d.link.due <- struct{}{} // the cycle may start
		d.link.due <- struct{}{} // the supervisor has taken it in
	}
}

// Await lets time pass until the status meets a condition.
func (d *Daemon) Await(what string, reached func(api.Status) bool) api.Status {
	d.t.Helper()
	for deadline := time.Now().Add(Patience); time.Now().Before(deadline); time.Sleep(50 * time.Microsecond) {
		d.Advance(10 * time.Millisecond)
		if status := d.Cell.Status(); reached(status) {
			return status
		}
	}
	d.t.Fatalf("waited in vain for %s; the status is %+v", what, d.Cell.Status())
	return api.Status{}
}

// During lets time pass for as long as some work takes. The work runs on another goroutine.
func (d *Daemon) During(work func()) {
	d.t.Helper()
	ctx, done := context.WithCancel(context.Background())
	go func() { defer done(); work() }()
	d.Await("an answer", func(api.Status) bool { return ctx.Err() != nil })
}

// Run gives script lines straight to the supervisor.
func (d *Daemon) Run(lines ...string) {
	d.t.Helper()
	parsed, err := interp.ParseScript(strings.Join(lines, "\n"))
	d.must(err)
	d.During(func() {
		_, err = d.Cell.Execute(d.t.Context(), supervisor.Command{Request: interp.Request{Client: api.Client{ID: "test", Name: "the test"}, Script: parsed}})
	})
	d.must(err)
}

// Log is all that the server has logged.
func (d *Daemon) Log() string {
	d.log.Lock()
	defer d.log.Unlock()
	return d.log.text.String()
}

func (d *Daemon) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *Daemon) report(err error) {
	if err != nil {
		d.t.Error(err)
	}
}

// link runs a cycle of the rig whenever one is due.
type link struct {
	due     chan struct{}
	started bool
	mu      sync.Mutex
	rig     *rig.Rig
}

func (l *link) Send(command *control.Command) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.rig.Send(command)
}

func (l *link) Simulate(action rig.Action) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.rig.Apply(action)
}

func (l *link) Receive(ctx context.Context) (*control.Status, error) {
	if l.started {
		<-l.due
	}
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-l.due:
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.started = true
	return l.rig.Step(), nil
}

type lockedText struct {
	sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}
