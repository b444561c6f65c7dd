package web

import (
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

// contentSecurityPolicy lets the pendant load its own files, talk to its own daemon, and nothing else.
// Trusted Types with no policy make the browser refuse to parse any string as HTML.
const contentSecurityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// guard stands between the TCP listener and the routes. The control socket has none: its file's permissions decide.
type guard struct {
	token token
	hosts []string // names that may appear in Host, besides IP addresses
	next  http.Handler

	log     *slog.Logger
	logging rate.Sometimes
}

func newGuard(secret token, hosts []string, log *slog.Logger, next http.Handler) *guard {
	g := &guard{token: secret, hosts: []string{"localhost"}, next: next, log: log, logging: rate.Sometimes{Interval: time.Minute}}
	if name, err := os.Hostname(); err == nil {
		g.hosts = append(g.hosts, hostName(name), hostName(name)+".local")
	}
	for _, host := range hosts {
		g.hosts = append(g.hosts, hostName(host))
	}
	return g
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", contentSecurityPolicy)
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("Cross-Origin-Resource-Policy", "same-origin")
	header.Set("Cache-Control", "no-store")

	switch {
	case !g.knowsHost(r.Host):
		writeProblem(w, problemf(http.StatusForbidden, "unknown_host",
			"armd does not answer to the name %q: use its IP address, or list the name under hosts in the cell file", hostName(r.Host)))
	case !sameOrigin(r):
		writeProblem(w, problemf(http.StatusForbidden, "foreign_origin", "a page from another site may not use armd: open the pendant from armd's own address"))
	case needsToken(r) && !g.token.admits(r):
		g.logging.Do(func() { g.log.Warn("refused a request from " + r.RemoteAddr + ": its token is missing or wrong") })
		header.Set("WWW-Authenticate", `Bearer realm="armd"`)
		writeProblem(w, problemf(http.StatusUnauthorized, "unauthorized",
			"the token is missing or wrong: send \"Authorization: Bearer <token>\" with the content of armd's token file"))
	default:
		g.next.ServeHTTP(w, r)
	}
}

// knowsHost defeats DNS rebinding, which needs a name that the other site controls. An IP address is never that.
func (g *guard) knowsHost(host string) bool {
	name := hostName(host)
	_, err := netip.ParseAddr(name)
	return err == nil || name != "" && slices.Contains(g.hosts, name)
}

// hostName reduces "Cell-3.:8470" to "cell-3", and "[::1]" to "::1".
func hostName(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(host, "[]"), "."))
}

// sameOrigin holds for programs, which send no Origin, and for pages that armd served itself.
func sameOrigin(r *http.Request) bool {
	if r.Header.Get("Origin") == "" {
		return true
	}
	origin, err := url.Parse(r.Header.Get("Origin"))
	return err == nil && strings.EqualFold(origin.Host, r.Host)
}

// needsToken looks at the path both as sent and cleaned, so that no spelling reaches the API unchecked.
func needsToken(r *http.Request) bool {
	return strings.HasPrefix(r.URL.Path, "/api/") || strings.HasPrefix(path.Clean(r.URL.Path)+"/", "/api/")
}
