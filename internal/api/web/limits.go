package web

import (
	"container/list"
	"context"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"armd/internal/api"
	"armd/internal/supervisor/authority"

	"golang.org/x/time/rate"
)

// Each listener has these limits to itself, so load over TCP takes nothing from the control socket.
// A stop is exempt from the quotas, and it can always connect: the quotas add up to less than
// maxConnections, so a full listener always has an idle connection to close.
const (
	maxConnections = 512
	maxStreams     = 200
	maxCommands    = 64  // in progress at once
	maxUploads     = 8   // of bodies above maxMessageBytes, or of unknown length
	maxRequests    = 128 // of all other kinds
	maxLines       = 16  // in progress on one stream

	requestsPerSecond = 2500 // also the messages a second on one stream
	requestBurst      = 1000

	maxHeaderBytes  = 16 << 10
	maxMessageBytes = 64 << 10 // a request's body, or a message on a stream
	maxProgramBytes = 4 << 20

	readTimeout  = 5 * time.Second // for a request's header, and again for its body
	writeTimeout = 10 * time.Second
	idleTimeout  = time.Minute
)

// quota is a number of places that can be taken without waiting.
type quota chan struct{}

func (q quota) take() bool {
	select {
	case q <- struct{}{}:
		return true
	default:
		return false
	}
}

func (q quota) give() { <-q }

// entrance is a listener that keeps the limits.
type entrance struct {
	net.Listener
	receive  func() authority.Receipt
	rate     *rate.Limiter
	requests quota
	uploads  quota
	commands quota
	streams  quota

	mu       sync.Mutex
	capacity int
	open     list.List // of *connection, least recently admitted first
}

func newEntrance(listener net.Listener, receive func() authority.Receipt) *entrance {
	return &entrance{
		Listener: listener,
		receive:  receive,
		rate:     rate.NewLimiter(requestsPerSecond, requestBurst),
		requests: make(quota, maxRequests),
		uploads:  make(quota, maxUploads),
		commands: make(quota, maxCommands),
		streams:  make(quota, maxStreams),
		capacity: maxConnections,
	}
}

// connection is one accepted by an entrance.
type connection struct {
	net.Conn
	entrance *entrance
	place    *list.Element
	busy     int // admitted requests and streams; under entrance.mu

	awaiting atomic.Bool   // the next bytes begin a request
	received atomic.Uint64 // the receipt of the request whose header is being read
}

// Accept never turns a connection away, since it may carry a stop. When the
// entrance is full it closes the one that has been idle longest instead.
func (e *entrance) Accept() (net.Conn, error) {
	accepted, err := e.Listener.Accept()
	if err != nil {
		return nil, err
	}
	if idle := e.surplus(); idle != nil {
		_ = idle.Close()
	}
	conn := &connection{Conn: accepted, entrance: e}
	e.mu.Lock()
	defer e.mu.Unlock()
	conn.place = e.open.PushBack(conn)
	return conn, nil
}

// surplus returns the connection to close to make room for another, or nil.
func (e *entrance) surplus() *connection {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.open.Len() < e.capacity {
		return nil
	}
	for place := e.open.Front(); place != nil; place = place.Next() {
		if conn := place.Value.(*connection); conn.busy == 0 {
			return conn
		}
	}
	return nil
}

func (c *connection) Close() error {
	c.entrance.mu.Lock()
	c.entrance.open.Remove(c.place)
	c.entrance.mu.Unlock()
	return c.Conn.Close()
}

// Write gives up on a peer that has stopped reading, which would otherwise keep its place for ever.
func (c *connection) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(writeTimeout)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}

// admit takes a place in one of the entrance's quotas, and keeps the connection open until done is called.
func (c *connection) admit(places quota) (done func(), refusal *api.Problem) {
	if !c.entrance.rate.Allow() {
		return nil, tooFast()
	}
	if !places.take() {
		return nil, tooMany(places)
	}
	c.addBusy(1)
	return func() { c.addBusy(-1); places.give() }, nil
}

func (c *connection) addBusy(n int) {
	c.entrance.mu.Lock()
	defer c.entrance.mu.Unlock()
	c.busy += n
	c.entrance.open.MoveToBack(c.place)
}

func tooFast() *api.Problem {
	return problemf(http.StatusTooManyRequests, "rate_limited", "more than %d requests a second: slow down, or subscribe to the status stream", requestsPerSecond)
}

func tooMany(places quota) *api.Problem {
	return problemf(http.StatusTooManyRequests, "too_many", "armd is already serving %d of these at once: try again when one has ended", cap(places))
}

type connectionKey struct{}

// withConnection is the servers' ConnContext.
func withConnection(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, connectionKey{}, beneath(conn))
}

// beneath looks through TLS for the entrance's connection.
func beneath(conn net.Conn) *connection {
	if wrapped, ok := conn.(interface{ NetConn() net.Conn }); ok {
		conn = wrapped.NetConn()
	}
	return conn.(*connection)
}

func connectionOf(ctx context.Context) *connection {
	return ctx.Value(connectionKey{}).(*connection)
}
