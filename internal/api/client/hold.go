package client

import (
	"context"

	"armd/internal/api"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
)

// hold runs a line on a lease, which it renews by answering each of the daemon's beats.
func (c *Client) hold(ctx context.Context, line string) (api.Result, error) {
	conn, err := c.openStream(ctx, "")
	if err != nil {
		return api.Result{}, err
	}
	defer conn.CloseNow() //nolint:errcheck // the outcome is known by then
	for {
		var event api.Event
		if err := wsjson.Read(ctx, conn, &event); err != nil {
			return api.Result{}, c.explain(ctx, err)
		}
		request := api.Request{Type: api.TypeRenew, Seen: event.Time}
		switch event.Type {
		case api.TypeHello:
			request.Type, request.Command = api.TypeHold, line
		case api.TypeReply:
			yield(ctx, conn)
			if event.Error != nil {
				return event.Result, event.Error
			}
			return event.Result, nil
		}
		if err := wsjson.Write(ctx, conn, request); err != nil {
			return api.Result{}, c.explain(ctx, err)
		}
	}
}

// yield returns when the daemon has taken control back, so that the next command finds it free.
// If the stream fails first, its end does the same.
func yield(ctx context.Context, conn *websocket.Conn) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	const id = 1
	err := wsjson.Write(ctx, conn, api.Request{Type: api.TypeYield, ID: id})
	for event := (api.Event{}); err == nil && event.ID != id; {
		err = wsjson.Read(ctx, conn, &event)
	}
}

// openStream asks for no statuses: only beats, replies, and what the rest of the query adds.
func (c *Client) openStream(ctx context.Context, query string) (*websocket.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	//nolint:bodyclose // the library closes it
	conn, response, err := websocket.Dial(ctx, c.origin+api.StreamPath+"?rate=0"+query, &websocket.DialOptions{HTTPClient: c.http})
	switch {
	case err == nil:
		return conn, nil
	case response != nil && response.Body != nil:
		return nil, c.refusal(response)
	}
	return nil, c.explain(ctx, err)
}
