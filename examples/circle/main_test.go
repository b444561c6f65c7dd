package main

import (
	"context"
	"errors"
	"math"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"armd/internal/api"
	"armd/internal/api/web/webtest"
	"armd/internal/kin"
)

func TestTheToolDrawsACircle(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	d.Run("enable")
	start := kin.Vec(d.Cell.Status().Position)
	centre := start.Sub(kin.Vec3{X: *radius})

	path := make(chan []kin.Vec3, 1)
	relay := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { path <- relayInStep(t, d, w, r) }))
	defer relay.Close()
	*address, *tokenFile = relay.URL, filepath.Join(d.State, "token")
	if err := run(t.Context()); err != nil {
		t.Fatal(err)
	}

	var offCircle, farthest, last float64
	for _, at := range <-path {
		last = at.Sub(start).Norm()
		offCircle, farthest = max(offCircle, math.Abs(at.Sub(centre).Norm()-*radius)), max(farthest, last)
	}
	if offCircle > 0.002 || farthest < 2**radius-0.002 || last > 0.1e-3 {
		t.Errorf("the tool strayed %.1f mm from the circle, went %.1f mm from its start, and ended %.1f mm from it", 1e3*offCircle, 1e3*farthest, 1e3*last)
	}
}

// relayInStep stands between the example and the daemon, and lets 10 ms of the core's time pass for each
// setpoint. So no setpoint is late, however busy the machine. It returns the places that the tool passed.
func relayInStep(t *testing.T, d *webtest.Daemon, w http.ResponseWriter, r *http.Request) (path []kin.Vec3) {
	ctx := t.Context()
	options := &websocket.DialOptions{HTTPHeader: http.Header{"Authorization": r.Header["Authorization"]}}
	daemon, _, err := websocket.Dial(ctx, "ws://"+d.Address+r.URL.Path+"?rate=250", options) //nolint:bodyclose // the library closes it
	if err != nil {
		t.Error(err)
		return nil
	}
	defer daemon.CloseNow() //nolint:errcheck // the test is over
	example, err := websocket.Accept(w, r, nil)
	for err == nil {
		d.Advance(10 * time.Millisecond)
		path = append(path, kin.Vec(d.Cell.Status().Position))
		err = exchange(ctx, daemon, example, d.Cell.Time())
	}
	return path
}

// exchange passes on the status of this moment, and returns when the daemon has read the answer to it.
func exchange(ctx context.Context, daemon, example *websocket.Conn, now float64) error {
	for sent := false; ; {
		var event api.Event
		err := wsjson.Read(ctx, daemon, &event)
		switch {
		case err != nil:
		case event.Error != nil:
			err = wsjson.Write(ctx, example, event)
		case event.Type == api.TypeReply:
			return nil
		case event.Type == api.TypeStatus && event.Time == now && !sent:
			sent = true
			var setpoint any
			if err = wsjson.Write(ctx, example, event); err == nil {
				err = wsjson.Read(ctx, example, &setpoint)
			}
			if err == nil {
				err = errors.Join(wsjson.Write(ctx, daemon, setpoint), wsjson.Write(ctx, daemon, api.Request{Type: api.TypePing}))
			}
		}
		if err != nil {
			return err
		}
	}
}
