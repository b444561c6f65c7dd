package web

import (
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"armd/internal/format/text"
)

// tokenProtocol prefixes the WebSocket subprotocol that carries the token, in
// unpadded base64url. A browser cannot set Authorization on a WebSocket, and a
// token in the URL would end up in the logs of every proxy on the way.
const tokenProtocol = "bearer."

// token is the secret that lets a client in over TCP.
type token string

// loadToken reads the token in path, or generates one there if the file does not exist.
func loadToken(path string) (token, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return generateToken(path)
	}
	content, err := text.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("token file: %w", err)
	}
	secret := strings.TrimSpace(content)
	if secret == "" {
		return "", fmt.Errorf("token file %s is empty: put a token in it, or delete it and armd generates one", path)
	}
	if strings.ContainsFunc(secret, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("token file %s must hold one word of printable ASCII, because the token travels in an HTTP header", path)
	}
	return token(secret), nil
}

func generateToken(path string) (token, error) {
	secret := rand.Text()
	if err := writeSecret(path, secret+"\n"); err != nil {
		return "", fmt.Errorf("cannot save a new token in %s: %w", path, err)
	}
	return token(secret), nil
}

// writeSecret leaves either no file or the whole of it, readable by its owner alone.
func writeSecret(path, content string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".token-*")
	if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}

// admits compares digests, so that the time taken reveals neither the token's content nor its length.
func (t token) admits(r *http.Request) bool {
	want, got := sha256.Sum256([]byte(t)), sha256.Sum256([]byte(offeredToken(r)))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

func offeredToken(r *http.Request) string {
	if scheme, secret, ok := strings.Cut(r.Header.Get("Authorization"), " "); ok && strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(secret)
	}
	for protocol := range strings.SplitSeq(r.Header.Get("Sec-WebSocket-Protocol"), ",") {
		if encoded, ok := strings.CutPrefix(strings.TrimSpace(protocol), tokenProtocol); ok {
			if secret, err := base64.RawURLEncoding.DecodeString(encoded); err == nil {
				return string(secret)
			}
		}
	}
	return ""
}
