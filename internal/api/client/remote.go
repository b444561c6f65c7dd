package client

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"
)

// The environment variables for a daemon on another machine.
const (
	TokenVariable = "ARMD_TOKEN" // its token, unless that is in the link
	CertVariable  = "ARMD_CERT"  // a PEM file with its certificate, if no public authority has signed that
)

// A remote carries requests over TCP, each with the token.
type remote struct {
	origin, token string
	transport     *http.Transport
	unusable      error
}

// newRemote takes a link such as https://cell-3:8470/#token=SECRET.
func newRemote(link string) *remote {
	parsed, err := url.Parse(link)
	if err != nil || parsed.Host == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return &remote{origin: "http://armd", unusable: errors.New("the daemon's link must be like https://HOST:8470/#token=TOKEN")}
	}
	fragment, _ := url.ParseQuery(parsed.EscapedFragment())
	r := &remote{origin: parsed.Scheme + "://" + parsed.Host, token: cmp.Or(fragment.Get("token"), strings.TrimSpace(os.Getenv(TokenVariable)))}
	r.transport = &http.Transport{DialContext: r.dial, IdleConnTimeout: patience, TLSHandshakeTimeout: patience}
	if r.token == "" {
		r.unusable = fmt.Errorf("armd at %s needs its token: end the link in #token=TOKEN, or set %s", r.origin, TokenVariable)
	}
	if file := os.Getenv(CertVariable); file != "" {
		r.transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool()}
		if content, err := os.ReadFile(file); err != nil || !r.transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(content) {
			r.unusable = fmt.Errorf("%s must name a file with the daemon's certificate in PEM form, and %s is none", CertVariable, file)
		}
	}
	return r
}

func (r *remote) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := dialPatiently(ctx, func() (net.Conn, error) { return (&net.Dialer{Timeout: patience}).DialContext(ctx, network, address) })
	if err != nil {
		return nil, unreachable{fmt.Errorf("cannot reach armd at %s: %w; check that it runs, and that its [listen] address is not loopback", r.origin, err)}
	}
	return conn, nil
}

// RoundTrip implements http.RoundTripper.
func (r *remote) RoundTrip(request *http.Request) (*http.Response, error) {
	if r.unusable != nil {
		return nil, unreachable{r.unusable}
	}
	request = request.Clone(request.Context())
	if request.URL.Scheme+"://"+request.URL.Host == r.origin { // and never after a redirection to somewhere else
		request.Header.Set("Authorization", "Bearer "+r.token)
	}
	response, err := r.transport.RoundTrip(request)
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		err = unreachable{fmt.Errorf("armd at %s is not trusted: %w; set %s to a copy of its certificate", r.origin, err, CertVariable)}
	}
	return response, err
}
