package daemon

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"syscall"

	"armd/internal/api/web"
	"armd/internal/supervisor/incident"
	"armd/internal/supervisor/store"
)

// DefaultAddress is where the pendant and the API are served unless told.
const DefaultAddress = "127.0.0.1:8470"

// Places is where a daemon listens and stores.
type Places struct {
	Socket    string
	State     string
	Address   string // empty for the cell's, or else DefaultAddress
	TokenFile string // empty for the cell's, or else one in State
}

// A site is the Places, claimed.
type site struct {
	locks     []*os.File
	store     *store.Store
	incidents *incident.Store
	control   net.Listener
	tcp       net.Listener
	tls       *tls.Config // nil for plain HTTP
	tokenFile string
	server    *web.Server
}

func (d *Daemon) claim(places Places) (*site, error) {
	listen := d.options.Cell.Listen
	s := &site{
		incidents: incident.NewStore(places.State),
		tokenFile: cmp.Or(places.TokenFile, listen.TokenFile, filepath.Join(places.State, "token")),
	}
	if listen.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(listen.CertFile, listen.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cannot load cert_file and key_file of the cell's [listen]: %w; both must be PEM, and belong together", err)
		}
		s.tls = &tls.Config{Certificates: []tls.Certificate{certificate}}
	}

	socket, err := listenControl(places.Socket)
	if err != nil {
		return nil, err
	}
	d.onExit(socket.release)
	stateLock, err := lockState(places.State)
	if err != nil {
		return nil, err
	}
	d.onExit(func() { _ = stateLock.Close() })
	s.control, s.locks = socket, []*os.File{socket.lock, stateLock}

	if s.store, err = store.Open(places.State); err != nil {
		return nil, err
	}
	d.onExit(func() { _ = s.store.Close() })
	if s.tcp, err = d.listenTCP(cmp.Or(places.Address, listen.Address)); err != nil {
		return nil, err
	}
	d.onExit(func() { _ = s.tcp.Close() })
	return s, nil
}

// listenTCP takes any free port if nobody chose one and the usual one is in use.
func (d *Daemon) listenTCP(chosen string) (net.Listener, error) {
	address := cmp.Or(chosen, DefaultAddress)
	listener, err := net.Listen("tcp", address)
	if chosen == "" && errors.Is(err, syscall.EADDRINUSE) {
		d.log.Warn(address + " is in use, so the pendant gets another port")
		listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot serve the pendant: %w; choose another address with --listen, such as %s", err, DefaultAddress)
	}
	return listener, nil
}

func (d *Daemon) prepareServer(s *site) (err error) {
	s.server, err = web.New(web.Options{
		Supervisor: d.Supervisor, Incidents: s.incidents, TokenFile: s.tokenFile, Hosts: d.options.Cell.Listen.Hosts, Log: d.log,
	})
	if err == nil {
		d.onExit(func() { _ = s.server.Close() })
	}
	return err
}

// serve starts both listeners. One that fails leaves the arm under control, so it is only logged.
func (d *Daemon) serve(s *site) {
	report := func(what string, err error) {
		if err != nil && !errors.Is(err, net.ErrClosed) {
			d.log.Error(fmt.Sprintf("%s is no longer served: %v; restart armd", what, err))
		}
	}
	go func() { report("the control socket", s.server.ServeControl(s.control)) }()
	go func() { report("the pendant", s.server.ServeTCP(s.tcp, s.tls)) }()

	bound := s.tcp.Addr().(*net.TCPAddr)
	address := url.URL{Scheme: "http", Host: bound.String(), Path: "/"}
	if bound.IP.IsUnspecified() {
		name, _ := os.Hostname()
		address.Host = net.JoinHostPort(cmp.Or(name, "localhost"), strconv.Itoa(bound.Port))
	}
	if s.tls != nil {
		address.Scheme = "https"
	} else if !bound.IP.IsLoopback() {
		d.log.Warn("the token crosses the network in the clear: set cert_file and key_file in the cell's [listen], or keep the network closed")
	}
	d.log.Info("serving "+address.String(), "socket", s.control.Addr().String(), "token_file", s.tokenFile)
	d.Pendant = address.String() + "#token=" + url.QueryEscape(s.server.Token())
}
