//go:build browser

package browser

import (
	"net"
	"net/url"
	"sync"
	"testing"
)

// network is a relay between the page and the demo that can fail as Wi-Fi does.
type network struct {
	t       *testing.T
	link    *url.URL // the demo's link, by way of the relay
	flowing sync.RWMutex

	mu    sync.Mutex
	conns []net.Conn
}

func newNetwork(t *testing.T, d *demo) *network {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	link := *d.link
	link.Host = listener.Addr().String()
	n := &network{t: t, link: &link}
	t.Cleanup(func() { listener.Close(); n.cut() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			n.join(near, d.link.Host)
		}
	}()
	return n
}

func (n *network) join(near net.Conn, address string) {
	far, err := net.Dial("tcp", address)
	if err != nil {
		near.Close()
		return
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.conns = append(n.conns, near, far)
	go n.relay(near, far)
	go n.relay(far, near)
}

func (n *network) relay(from, to net.Conn) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		count, readErr := from.Read(buffer)
		n.flowing.RLock()
		_, writeErr := to.Write(buffer[:count])
		n.flowing.RUnlock()
		if readErr != nil || writeErr != nil {
			return
		}
	}
}

// stall holds everything back without a sign to either end. Resuming delivers all of it, late.
func (n *network) stall() (resume func()) {
	n.flowing.Lock()
	resume = sync.OnceFunc(n.flowing.Unlock)
	n.t.Cleanup(resume)
	return resume
}

// cut closes every connection.
func (n *network) cut() {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, conn := range n.conns {
		conn.Close()
	}
	n.conns = nil
}
