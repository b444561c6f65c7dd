package web

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/time/rate"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/script"
	"armd/internal/supervisor"
)

const (
	// maxDelay is how old a "run" may be, in seconds. Held lines and setpoints have the shorter supervisor.LeaseTime.
	maxDelay = 0.5
	// A client with control is pinged, and loses it when it has not answered for deadAfter.
	pingEvery = time.Second
	deadAfter = 5 * time.Second
)

// A session is one client on the stream. It takes control with its first line that needs it,
// and keeps it until it yields or goes. Whatever it has set going stops then.
//
// The goroutine that reads its requests waits for neither the arm nor the network, so
// nothing can come between a stop or a release and the supervisor.
type session struct {
	server *Server
	socket *websocket.Conn
	client api.Client

	replies   chan api.Event
	holdBegun chan struct{}
	holds     atomic.Int32 // held lines that have not ended
	inControl atomic.Bool
	workers   sync.WaitGroup

	// These belong to the reading goroutine.
	rate    *rate.Limiter
	places  quota
	lines   context.Context // of every line since the last stop
	cutOff  context.CancelFunc
	holding *hold
}

// hold is the newest held line.
type hold struct {
	lease   *supervisor.Lease
	release context.CancelFunc
	ended   chan struct{}
}

func newSession(server *Server, socket *websocket.Conn, client api.Client) *session {
	return &session{
		server: server, socket: socket, client: client,
		replies: make(chan api.Event, 4*maxLines), holdBegun: make(chan struct{}, 1),
		rate: rate.NewLimiter(requestsPerSecond, requestBurst), places: make(quota, maxLines),
	}
}

func (c *session) serve(ctx context.Context, statusRate float64) {
	ctx, end := context.WithCancel(ctx)
	c.lines, c.cutOff = context.WithCancel(ctx)
	c.server.streams.Store(c.client.ID, c.client)
	c.workers.Go(func() { defer end(); c.speak(ctx, statusRate) })
	c.workers.Go(func() { defer end(); c.watch(ctx) })
	for {
		_, message, err := c.socket.Read(ctx)
		if err != nil {
			break
		}
		c.receive(ctx, message)
	}
	end()
	c.server.streams.Delete(c.client.ID)
	c.yield()
	c.workers.Wait()
}

// watch returns when a client that has control no longer answers, so that a dead network does not keep it.
func (c *session) watch(ctx context.Context) {
	for ticks := time.Tick(pingEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		if c.inControl.Load() && !c.answersPing(ctx) {
			return
		}
	}
}

func (c *session) answersPing(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, deadAfter)
	defer cancel()
	return c.socket.Ping(ctx) == nil
}

func (c *session) receive(ctx context.Context, message []byte) {
	var r api.Request
	decoder := json.NewDecoder(bytes.NewReader(message))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&r)
	switch {
	case r.Type == api.TypeStop: // whatever else the message holds
		err = c.run(ctx, &api.Request{ID: r.ID, Command: string(script.Stop)})
	case r.Type == api.TypeRelease:
		c.release()
		err = nil
	case err != nil:
		err = invalidf("the message cannot be read: %.200s", err)
	default:
		err = c.dispatch(ctx, &r)
	}
	if err != nil {
		c.reply(r.ID, api.Result{}, err)
	}
}

func (c *session) dispatch(ctx context.Context, r *api.Request) error {
	if r.Type == api.TypeRun {
		return c.run(ctx, r)
	}
	if !c.rate.Allow() {
		return tooFast()
	}
	switch r.Type {
	case api.TypeHold:
		return c.hold(r)
	case api.TypeRenew:
		if c.holding != nil {
			_ = c.holding.lease.Renew(r.Seen) // the held line's reply tells of a lease that has run out
		}
	case api.TypeServo:
		return c.servo(r)
	case api.TypeYield:
		c.abandonLines(ctx)
		c.yield()
		c.reply(r.ID, api.Result{}, nil)
	case api.TypePing:
		c.reply(r.ID, api.Result{}, nil)
	default:
		return invalidf("a message's type is run, hold, renew, release, servo, stop, yield or ping, not %.40q", r.Type)
	}
	return nil
}

func (c *session) run(ctx context.Context, r *api.Request) error {
	statement, err := parseLine(r.Command)
	switch {
	case err != nil:
		return err
	case isStop(statement):
		// A line of its own that is still being planned must not start after the stop.
		if statement == script.Stop || statement == script.Disable {
			c.abandonLines(ctx)
		}
		c.workers.Go(func() { c.execute(ctx, r, statement, nil) })
		return nil
	case !c.rate.Allow():
		return tooFast()
	}
	if err := c.admit(r, statement); err != nil {
		return err
	}
	lines := c.lines
	c.workers.Go(func() {
		defer c.places.give()
		c.execute(lines, r, statement, nil)
	})
	return nil
}

// hold ends the line held before, whatever becomes of the new one.
func (c *session) hold(r *api.Request) error {
	c.release()
	statement, err := parseLine(r.Command)
	if err == nil {
		err = c.admit(r, statement)
	}
	if err != nil {
		return err
	}
	ctx, release := context.WithCancel(c.lines)
	before, h := c.holding, &hold{c.server.cell.NewLease(r.Seen), release, make(chan struct{})}
	c.holding = h
	c.holds.Add(1)
	select {
	case c.holdBegun <- struct{}{}:
	default:
	}
	c.workers.Go(func() {
		defer func() { release(); c.holds.Add(-1); c.places.give(); close(h.ended) }()
		if before != nil {
			<-before.ended
		}
		c.execute(ctx, r, statement, h.lease)
	})
	return nil
}

func (c *session) release() {
	if c.holding != nil {
		c.holding.release()
	}
}

func (c *session) abandonLines(ctx context.Context) {
	c.cutOff()
	c.lines, c.cutOff = context.WithCancel(ctx)
}

func (c *session) servo(r *api.Request) error {
	target, err := (&spatial.Pose{Position: r.Position, Rotation: r.Rotation, Quaternion: r.Quaternion}).Target()
	if err != nil {
		return invalidf("%v", err)
	}
	if err := c.checkDate(r); err != nil {
		return err
	}
	if err := c.takeControl(); err != nil {
		return err
	}
	return c.server.cell.Stream(c.client, supervisor.Setpoint{Target: target, Stamp: r.Seen})
}

// admit takes a place for a line that has come in time, and control if the line needs it.
func (c *session) admit(r *api.Request, statement script.Statement) error {
	if err := c.checkDate(r); err != nil {
		return err
	}
	if takesControl(statement) {
		if err := c.takeControl(); err != nil {
			return err
		}
	}
	if !c.places.take() {
		return tooMany(c.places)
	}
	return nil
}

func (c *session) checkDate(r *api.Request) error {
	switch age := c.server.cell.Time() - r.Seen; {
	case r.Seen == 0 || age < 0:
		return invalidf(`"seen" must be the newest "time" that this client has received`)
	case age > maxDelay:
		return problemf(http.StatusConflict, string(api.CodeStale), "the command was %.1f s on its way, and is dropped: give it again", age)
	}
	return nil
}

func (c *session) execute(ctx context.Context, r *api.Request, statement script.Statement, lease *supervisor.Lease) {
	result, err := c.server.execute(ctx, statement, supervisor.Request{Client: c.client, Script: r.Command, Lease: lease})
	c.reply(r.ID, result, err)
}

// reply never waits. A client so far behind that its replies have no room loses them.
func (c *session) reply(id int64, result api.Result, err error) {
	select {
	case c.replies <- api.Event{Type: api.TypeReply, ID: id, Result: result, Error: problemOf(err)}:
	default:
	}
}

func (c *session) takeControl() error {
	err := c.server.cell.Acquire(c.client)
	c.inControl.Store(err == nil)
	return err
}

func (c *session) yield() {
	c.inControl.Store(false)
	c.server.cell.Release(c.client)
}
