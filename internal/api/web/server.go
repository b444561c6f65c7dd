// Package web serves the API and the pendant: over TCP behind a token, and on the control socket.
//
// A request passes the guard (TCP only), then admission, then its route. The package decides
// nothing about motion. It names the client, dates its commands, and hands them to the supervisor.
package web

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"

	"armd/internal/supervisor"
	"armd/internal/supervisor/incident"
)

// DefaultAddress is where the pendant and the API are served unless another is chosen.
const DefaultAddress = "127.0.0.1:8470"

// Options is what a Server works with.
type Options struct {
	Supervisor *supervisor.Supervisor
	Incidents  *incident.Store
	TokenFile  string   // created with a new token if it does not exist
	Hosts      []string // further names by which browsers may reach this machine
	Log        *slog.Logger
}

// A Server answers on any number of listeners until it is closed.
type Server struct {
	cell      *supervisor.Supervisor
	incidents *incident.Store
	log       *slog.Logger
	token     token
	hosts     []string
	routes    *http.ServeMux

	ctx   context.Context // of every request
	close context.CancelFunc

	serial    atomic.Uint64 // numbers the clients
	streams   sync.Map      // of api.Client by its ID, for each open stream
	snapshot  snapshot
	computing quota // for the handlers that take long
}

// New reads or generates the token, and returns a server that has no listener yet.
func New(o Options) (*Server, error) {
	secret, err := loadToken(o.TokenFile)
	if err != nil {
		return nil, err
	}
	s := &Server{cell: o.Supervisor, incidents: o.Incidents, log: o.Log, token: secret, hosts: o.Hosts, routes: http.NewServeMux()}
	s.computing = make(quota, 1)
	s.ctx, s.close = context.WithCancel(context.Background())
	s.routeAPI()
	s.routes.Handle("GET /metrics", metricsHandler(s.cell.Status))
	s.routes.HandleFunc("/", s.noRoute)
	return s, routePendant(s.routes)
}

// Token is the secret that clients need over TCP.
func (s *Server) Token() string { return string(s.token) }

// ServeControl serves the control socket until Close. Whoever can open the socket is let in.
func (s *Server) ServeControl(listener net.Listener) error {
	return s.serve(newEntrance(listener, s.cell.Receive), admission(s.routes))
}

// ServeTCP serves a plain TCP listener until Close, with TLS unless secure is nil.
func (s *Server) ServeTCP(listener net.Listener, secure *tls.Config) error {
	listener = newEntrance(listener, s.cell.Receive)
	if secure != nil {
		listener = tls.NewListener(listener, secure)
	}
	return s.serve(listener, newGuard(s.token, s.hosts, s.log, admission(s.routes)))
}

func (s *Server) serve(listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler:           handler,
		BaseContext:       func(net.Listener) context.Context { return s.ctx },
		ConnContext:       withConnection,
		ConnState:         awaitRequest,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelDebug),
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: readTimeout,
		IdleTimeout:       idleTimeout,
	}
	defer context.AfterFunc(s.ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Close closes the listeners and every connection, which stops the motion that they had asked for.
func (s *Server) Close() error {
	s.close()
	return nil
}
