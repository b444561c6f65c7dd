package web

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strings"
	"unicode"

	"armd/internal/api"
)

type clientNameKey struct{}

func givenName(ctx context.Context) string {
	name, _ := ctx.Value(clientNameKey{}).(string)
	return name
}

// clientOf says who sent a plain request. All that come from one place under one name are
// one client, so that "armd override" can slow the move that "armd movej" began.
func (s *Server) clientOf(ctx context.Context) api.Client {
	if client, ok := s.streams.Load(givenName(ctx)); ok {
		return client.(api.Client)
	}
	name := describe(ctx, givenName(ctx))
	return api.Client{ID: "requests of " + name, Name: name}
}

// newClient is a client that shares control with no other.
func (s *Server) newClient(ctx context.Context, name string) api.Client {
	return api.Client{ID: fmt.Sprintf("client-%d", s.serial.Add(1)), Name: describe(ctx, name)}
}

// describe names a client for people. The result goes into logs and terminals, so it is short and printable.
func describe(ctx context.Context, name string) string {
	name = fmt.Sprintf("%.40s", strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, name))
	if peer, ok := connectionOf(ctx).RemoteAddr().(*net.TCPAddr); ok {
		return fmt.Sprintf("%s at %s", cmp.Or(name, "an API client"), peer.IP)
	}
	return cmp.Or(name, "the command line")
}
