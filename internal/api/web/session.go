package web

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"golang.org/x/time/rate"

	"armd/internal/api"
	"armd/internal/script"
	"armd/internal/supervisor"
	"armd/internal/supervisor/authority"
	"armd/internal/supervisor/interp"
)

const (
	// maxDelay is how old a "run" may be, in seconds. Held lines and setpoints have the shorter authority.LeaseTime.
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
	workers   sync.WaitGroup

	// These belong to the reading goroutine.
	rate    *rate.Limiter
	places  quota
	lines   context.Context // of every line since the last stop
	cutOff  context.CancelFunc
	holding *hold
	receipt authority.Receipt // of the message in hand
}

// hold is the newest held line.
type hold struct {
	lease   *authority.Lease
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

func (c *session) serve(ctx context.Context, query *streamQuery) {
	ctx, end := context.WithCancel(ctx)
	c.lines, c.cutOff = context.WithCancel(ctx)
	c.server.streams.Store(c.client.ID, c.client)
	c.workers.Go(func() { defer end(); c.speak(ctx, query) })
	c.workers.Go(func() { defer end(); c.watch(ctx) })
	for {
		message, err := c.read(ctx)
		if err != nil {
			break
		}
		c.receive(ctx, message)
	}
	end()
	c.server.streams.Delete(c.client.ID)
	c.server.cell.Release(c.client)
	c.workers.Wait()
}

// read dates a message as it begins to arrive, and returns the whole of it.
func (c *session) read(ctx context.Context) ([]byte, error) {
	_, message, err := c.socket.Reader(ctx)
	if err != nil {
		return nil, err
	}
	c.receipt = c.server.cell.Receive()
	return io.ReadAll(message)
}

// watch returns when a client that has control no longer answers, so that a dead network does not keep it.
func (c *session) watch(ctx context.Context) {
	for ticks := time.Tick(pingEvery); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		if c.server.cell.Keeps(c.client) && !c.answersPing(ctx) {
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
		if err = checkNulls(message); err == nil {
			err = c.dispatch(ctx, &r)
		}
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
			_ = c.server.cell.Renew(c.holding.lease, r.Seen) // the held line's reply tells of a lease that has run out
		}
	case api.TypeServo:
		return c.servo(r)
	case api.TypeYield:
		c.abandonLines(ctx)
		c.server.cell.Release(c.client)
		c.reply(r.ID, api.Result{}, nil)
	case api.TypePing:
		c.reply(r.ID, api.Result{}, nil)
	default:
		return invalidf("a message's type is run, hold, renew, release, servo, stop, yield or ping, not %.40q", r.Type)
	}
	return nil
}

func (c *session) run(ctx context.Context, r *api.Request) error {
	line, err := interp.ParseLine(r.Command)
	switch {
	case err != nil:
		return err
	case line.IsStop():
		return c.stop(ctx, r, line)
	case !c.rate.Allow():
		return tooFast()
	}
	if err := c.admit(r); err != nil {
		return err
	}
	command := c.command(line)
	command.Detach = r.Detach
	job, err := c.server.cell.Start(c.lines, command)
	if err != nil {
		c.places.give()
		return err
	}
	c.workers.Go(func() {
		defer c.places.give()
		c.replyAtEnd(r.ID, job)
	})
	return nil
}

// stop needs no place, since the supervisor lets only a few stops wait for the arm.
func (c *session) stop(ctx context.Context, r *api.Request, line interp.Script) error {
	job, err := c.server.cell.Start(ctx, c.command(line))
	switch {
	case err != nil:
		return err
	case job.Ended():
		c.replyAtEnd(r.ID, job)
	default:
		go c.replyAtEnd(r.ID, job)
	}
	if line.EndsMotion() {
		c.abandonLines(ctx) // those that only wait, too
	}
	return nil
}

// hold ends the line held before, whatever becomes of the new one.
func (c *session) hold(r *api.Request) error {
	c.release()
	line, err := interp.ParseLine(r.Command)
	if err == nil {
		err = c.admit(r)
	}
	if err != nil {
		return err
	}
	ctx, release := context.WithCancel(c.lines)
	command := c.command(line)
	command.Lease = c.server.cell.NewLease(r.Seen)
	before, h := c.holding, &hold{command.Lease, release, make(chan struct{})}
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
		result, err := c.server.cell.Execute(ctx, command)
		c.reply(r.ID, result, lineProblem(err))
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

func (c *session) command(line interp.Script) supervisor.Command {
	return supervisor.Command{Request: interp.Request{Client: c.client, Script: line, Receipt: c.receipt}, KeepControl: true}
}

// admit takes a place for a line that has come in time.
func (c *session) admit(r *api.Request) error {
	if err := c.checkDate(r); err != nil {
		return err
	}
	if !c.places.take() {
		return tooMany(c.places)
	}
	return nil
}

func (c *session) replyAtEnd(id int64, job *interp.Job) {
	result, err := job.Wait()
	c.reply(id, result, lineProblem(err))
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

// reply never waits. A client so far behind that its replies have no room loses them.
func (c *session) reply(id int64, result api.Result, err error) {
	select {
	case c.replies <- api.Event{Type: api.TypeReply, ID: id, Result: result, Error: problemOf(err)}:
	default:
	}
}
