package client

import (
	"context"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"armd/internal/api/web"
)

// hold runs a line on a lease, which it renews by answering each of the daemon's beats.
func (c *Client) hold(ctx context.Context, line string) (web.Result, error) {
	conn, err := c.openStream(ctx)
	if err != nil {
		return web.Result{}, err
	}
	defer conn.CloseNow() //nolint:errcheck // the outcome is known by then
	for {
		var event web.Event
		if err := wsjson.Read(ctx, conn, &event); err != nil {
			return web.Result{}, c.explain(ctx, err)
		}
		request := web.Request{Type: web.TypeRenew, Seen: event.Time}
		switch event.Type {
		case web.TypeHello:
			request.Type, request.Command = web.TypeHold, line
		case web.TypeReply:
			yield(ctx, conn)
			if event.Error != nil {
				return event.Result, event.Error
			}
			return event.Result, nil
		}
		if err := wsjson.Write(ctx, conn, request); err != nil {
			return web.Result{}, c.explain(ctx, err)
		}
	}
}

// yield returns when the daemon has taken control back, so that the next command finds it free.
// If the stream fails first, its end does the same.
func yield(ctx context.Context, conn *websocket.Conn) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	const id = 1
	err := wsjson.Write(ctx, conn, web.Request{Type: web.TypeYield, ID: id})
	for event := (web.Event{}); err == nil && event.ID != id; {
		err = wsjson.Read(ctx, conn, &event)
	}
}

// openStream asks for no statuses: only beats and replies.
func (c *Client) openStream(ctx context.Context) (*websocket.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	//nolint:bodyclose // the library closes it
	conn, response, err := websocket.Dial(ctx, origin+web.StreamPath+"?rate=0", &websocket.DialOptions{HTTPClient: c.http})
	switch {
	case err == nil:
		return conn, nil
	case response != nil && response.Body != nil:
		return nil, c.refusal(response)
	}
	return nil, c.explain(ctx, err)
}
