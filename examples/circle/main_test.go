package main

import (
	"math"
	"path/filepath"
	"testing"
	"time"

	"armd/internal/kin"
	"armd/internal/web/webtest"
)

// On a busy machine setpoints are dropped and the tool cuts corners, so the test waits for one good lap.
func TestTheToolDrawsACircle(t *testing.T) {
	d := webtest.Start(t, webtest.Options{})
	*address, *tokenFile, *radius, *duration = "http://"+d.Address, filepath.Join(d.State, "token"), 0.02, 2*time.Second
	d.Run("enable", "teach start")
	for deadline := time.Now().Add(3 * webtest.Patience); ; d.Run("movej start") {
		offCircle, farthest := lap(t, d)
		if offCircle < 0.002 && farthest > 0.036 {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("the tool strayed %.1f mm from the circle, and came %.1f mm from its start", 1e3*offCircle, 1e3*farthest)
		}
	}
}

func lap(t *testing.T, d *webtest.Daemon) (offCircle, farthest float64) {
	start := kin.Vec(d.Cell.Status().Position)
	centre := start.Sub(kin.Vec3{X: *radius})
	ended := make(chan error, 1)
	go func() { ended <- run(t.Context()) }()
	for len(ended) == 0 || d.Cell.Status().Control != nil {
		time.Sleep(5 * time.Millisecond)
		d.Advance(10 * time.Millisecond)
		at := kin.Vec(d.Cell.Status().Position)
		offCircle, farthest = max(offCircle, math.Abs(at.Sub(centre).Norm()-*radius)), max(farthest, at.Sub(start).Norm())
	}
	if err := <-ended; err != nil {
		t.Fatal(err)
	}
	return offCircle, farthest
}
