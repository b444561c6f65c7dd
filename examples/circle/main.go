// Circle streams setpoints to a running armd, so that the tool draws a level circle from where it stands.
//
//	armd demo --token-file token
//	armd enable
//	go run ./examples/circle -token-file token
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
)

var (
	address   = flag.String("url", "http://127.0.0.1:8470", "where armd listens")
	tokenFile = flag.String("token-file", "token", "armd's token file")
	radius    = flag.Float64("radius", 0.05, "metres")
	duration  = flag.Duration("duration", 6*time.Second, "of the one lap")
)

// event holds the parts of armd's messages that this client reads.
type event struct {
	Type   string
	Error  *struct{ Code, Message string }
	Status struct {
		Time     float64
		Position [3]float64
	}
}

func main() {
	flag.Parse()
	if err := run(context.Background()); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	token, err := os.ReadFile(*tokenFile)
	if err != nil {
		return err
	}
	header := http.Header{"Authorization": {"Bearer " + strings.TrimSpace(string(token))}}
	//nolint:bodyclose // the library closes it
	conn, _, err := websocket.Dial(ctx, *address+"/api/v1/stream?name=circle&rate=100", &websocket.DialOptions{HTTPHeader: header})
	if err != nil {
		return err
	}
	// Closing the stream brakes the arm and gives up control.
	defer conn.Close(websocket.StatusNormalClosure, "")

	// Each status is answered with a setpoint, so armd's clock paces the circle.
	var start event
	for {
		var now event
		if err := wsjson.Read(ctx, conn, &now); err != nil {
			return err
		}
		if now.Error != nil && now.Error.Code != "stale" { // a late setpoint is dropped, and the next one counts
			return fmt.Errorf("armd: %s", now.Error.Message)
		}
		if now.Type != "status" {
			continue
		}
		if start.Type == "" {
			start = now
		}
		elapsed := now.Status.Time - start.Status.Time
		if elapsed > duration.Seconds()+1 { // a second to settle
			return nil
		}
		position := onCircle(start.Status.Position, min(elapsed/duration.Seconds(), 1))
		// Without a rotation, the tool keeps its orientation. With a time, it follows by feed-forward.
		if err := wsjson.Write(ctx, conn, map[string]any{"type": "servo", "position": position, "time": elapsed, "seen": now.Status.Time}); err != nil {
			return err
		}
	}
}

// onCircle is the point at a fraction of the lap's time. It leaves start and comes back to it gently.
func onCircle(start [3]float64, fraction float64) [3]float64 {
	sin, cos := math.Sincos(2*math.Pi*fraction - math.Sin(2*math.Pi*fraction))
	return [3]float64{start[0] + *radius*(cos-1), start[1] + *radius*sin, start[2]}
}
