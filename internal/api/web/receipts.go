package web

import (
	"context"
	"net"
	"net/http"

	"armd/internal/supervisor/authority"
)

// A request counts as received when its first byte is, so that a stop also cancels one that
// is still being sent.

type receiptKey struct{}

func receiptOf(ctx context.Context) authority.Receipt {
	receipt, _ := ctx.Value(receiptKey{}).(authority.Receipt)
	return receipt
}

// Read dates the first bytes of each request.
func (c *connection) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n > 0 && c.awaiting.Swap(false) {
		c.received.Store(uint64(c.entrance.receive()))
	}
	return n, err
}

// receipt is that of the request whose header has just been read. One whose first bytes could
// not be told from those before them, as after a TLS handshake, is dated now.
func (c *connection) receipt() authority.Receipt {
	c.awaiting.Store(false)
	if receipt := c.received.Swap(0); receipt != 0 {
		return authority.Receipt(receipt)
	}
	return c.entrance.receive()
}

// awaitRequest is the servers' ConnState.
func awaitRequest(conn net.Conn, state http.ConnState) {
	if _, plain := conn.(*connection); state == http.StateIdle || state == http.StateNew && plain {
		c := beneath(conn)
		c.received.Store(0)
		c.awaiting.Store(true)
	}
}
