package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"armd/internal/api"

	"github.com/coder/websocket"
	"golang.org/x/sync/errgroup"
)

const (
	subscribers = 100  // at the stream's default rate
	requestRate = 1000 // a second
	requesters  = 20
)

// mix is the requests, which are sent in turn.
var mix = []struct{ method, path, body string }{
	{"GET", api.StatusPath, ""},
	{"POST", api.CommandPath, `{"command":"where"}`},
	{"GET", api.StatusPath, ""},
	{"POST", "/api/v1/fk", `{"q":[0,-1.5,1.5,0,1.5,0]}`},
	{"POST", "/api/v1/ik", `{"pose":"0.6 0.2 0.3 180deg 0 0"}`},
}

// A crowd is many clients of one daemon.
type crowd struct {
	origin string
	header http.Header
	http   *http.Client
}

func newCrowd(address, token string) *crowd {
	transport := &http.Transport{MaxIdleConnsPerHost: requesters}
	return &crowd{"http://" + address, http.Header{"Authorization": {"Bearer " + token}}, &http.Client{Transport: transport}}
}

// A tally is what a crowd was served.
type tally struct {
	statusRate, requestRate float64
	p99                     time.Duration // from when a request was due, so that falling behind counts
}

func (c *crowd) press(ctx context.Context, duration time.Duration) (tally, error) {
	group, ctx := errgroup.WithContext(ctx)
	start := time.Now()
	var statuses, sent atomic.Int64
	for range subscribers {
		group.Go(func() error { return c.subscribe(ctx, start.Add(duration), &statuses) })
	}
	delays := make([]time.Duration, max(1, int(duration.Seconds()*requestRate)))
	for range requesters {
		group.Go(func() (err error) {
			for i := int(sent.Add(1) - 1); i < len(delays) && err == nil; i = int(sent.Add(1) - 1) {
				due := start.Add(time.Duration(i) * time.Second / requestRate)
				time.Sleep(time.Until(due))
				err = c.request(ctx, i)
				delays[i] = time.Since(due)
			}
			return err
		})
	}
	err := group.Wait()
	elapsed := time.Since(start).Seconds()
	slices.Sort(delays)
	return tally{float64(statuses.Load()) / elapsed, float64(len(delays)) / elapsed, delays[len(delays)*99/100]}, err
}

func (c *crowd) subscribe(ctx context.Context, until time.Time, count *atomic.Int64) error {
	conn, _, err := websocket.Dial(ctx, c.origin+api.StreamPath, &websocket.DialOptions{HTTPHeader: c.header}) //nolint:bodyclose // the library closes it
	if err != nil {
		return err
	}
	defer conn.CloseNow() //nolint:errcheck // the count is taken
	for ; err == nil && time.Now().Before(until); count.Add(1) {
		_, _, err = conn.Read(ctx)
	}
	return err
}

func (c *crowd) request(ctx context.Context, serial int) error {
	kind := mix[serial%len(mix)]
	request, err := http.NewRequestWithContext(ctx, kind.method, c.origin+kind.path, strings.NewReader(kind.body))
	if err != nil {
		return err
	}
	request.Header = c.header
	response, err := c.http.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("%s answered %s", kind.path, response.Status)
	}
	_, err = io.Copy(io.Discard, response.Body)
	return err
}
