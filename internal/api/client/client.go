// Package client talks to a running daemon, through its control socket or over the network.
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"time"

	"armd/internal/api"
	"armd/internal/script"
)

const (
	// patience is how long the daemon gets to answer what needs no motion.
	patience = 10 * time.Second
)

// A Client is safe for concurrent use. The daemon's refusals are errors of type *api.Problem.
type Client struct {
	address string // as it was given; empty for the socket that is found without help
	origin  string // of every URL
	http    *http.Client
}

// New returns a client of the daemon at an address. That is the path of its control socket, or
// the link to its pendant. If it is empty, the daemon is found without help.
func New(address string) *Client {
	c := &Client{address: cmp.Or(address, os.Getenv(SocketVariable)), origin: "http://armd"} // a socket has no host name
	var transport http.RoundTripper = &http.Transport{DialContext: c.dial, IdleConnTimeout: patience}
	if strings.Contains(c.address, "://") {
		remote := newRemote(c.address)
		c.address, c.origin, transport = remote.origin, remote.origin, remote
	}
	c.http = &http.Client{Transport: transport}
	return c
}

// place names the daemon, for messages.
func (c *Client) place() string { return findSocket(c.address) }

// Status returns the daemon's status.
func (c *Client) Status(ctx context.Context) (api.Status, error) {
	return get[api.Status](ctx, c, api.StatusPath)
}

// Robot returns the joints and zones of the daemon's arm.
func (c *Client) Robot(ctx context.Context) (api.Robot, error) {
	return get[api.Robot](ctx, c, "/api/v1/robot")
}

func get[T any](ctx context.Context, c *Client, path string) (resource T, err error) {
	data, err := c.Get(ctx, path)
	if err == nil {
		err = json.Unmarshal(data, &resource)
	}
	return resource, err
}

// Get returns the body of a resource, such as "/api/v1/incidents".
func (c *Client) Get(ctx context.Context, path string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return c.do(ctx, http.MethodGet, path, nil)
}

// Run runs one script line to its end, and returns what it had to say. The line's motion stops when ctx
// ends or this process dies. A jog, or guiding, is held on a lease, and so also stops if this process freezes.
func (c *Client) Run(ctx context.Context, line string) (api.Result, error) {
	if word := script.FirstWord(line); word == "jog" || word == "guide" {
		return c.hold(ctx, line)
	}
	return c.post(ctx, api.CommandPath, api.Command{Command: line})
}

// post sends a request that runs something, and waits for its end.
func (c *Client) post(ctx context.Context, path string, body any) (result api.Result, err error) {
	request, err := json.Marshal(body)
	if err != nil {
		return result, err
	}
	data, err := c.do(ctx, http.MethodPost, path, request)
	if err != nil {
		return result, err
	}
	err = json.Unmarshal(data, &result)
	return result, err
}

// SaveProgram stores a program's text, in place of any of that name.
func (c *Client) SaveProgram(ctx context.Context, name, text string) error {
	if err := script.CheckName(script.Program, name); err != nil {
		return err
	}
	request, err := json.Marshal(api.ProgramText{Text: text})
	if err == nil {
		_, err = c.do(ctx, http.MethodPut, "/api/v1/programs/"+name, request)
	}
	return err
}

func (c *Client) do(ctx context.Context, method, path string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.origin+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusBadRequest {
		return nil, c.refusal(response)
	}
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	return data, nil
}

func (c *Client) refusal(response *http.Response) error {
	var problem api.Problem
	if err := json.NewDecoder(response.Body).Decode(&problem); err != nil || problem.Message == "" {
		return fmt.Errorf("%s answered %q, and not as armd would", c.place(), response.Status)
	}
	return &problem
}

// explain words a failure of the connection.
func (c *Client) explain(ctx context.Context, err error) error {
	if cause, ok := errors.AsType[unreachable](err); ok {
		return cause
	}
	switch {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return fmt.Errorf("armd at %s does not answer: %w", c.place(), ctx.Err())
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return fmt.Errorf("armd at %s went away before it answered: see its log for the cause", c.place())
}
