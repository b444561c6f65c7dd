package client

import (
	"errors"
	"io/fs"
	"net"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

func TestDiallingWaitsForADaemonThatIsStartingButNotForAnotherFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, c := range []struct {
			failure, want error
			until         time.Duration
		}{
			{fs.ErrNotExist, nil, time.Second}, {syscall.ECONNREFUSED, nil, time.Second},
			{fs.ErrNotExist, fs.ErrNotExist, time.Hour}, {fs.ErrPermission, fs.ErrPermission, time.Millisecond},
		} {
			start := time.Now()
			_, err := dialPatiently(t.Context(), func() (net.Conn, error) {
				if time.Since(start) < c.until {
					return nil, c.failure
				}
				return nil, nil
			})
			if !errors.Is(err, c.want) || time.Since(start) > startPatience+time.Second {
				t.Errorf("%+v gives %v after %v", c, err, time.Since(start))
			}
		}
	})
}
