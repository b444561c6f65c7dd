package supervisor

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"armd/internal/api"
)

// circling is a program of blended lines round a circle.
func circling(moves int) string {
	var source strings.Builder
	for i := range moves {
		sin, cos := math.Sincos(0.2 * float64(i))
		fmt.Fprintf(&source, "movel %.5f %.5f 0.6 blend=2mm\n", 0.6+0.05*cos, 0.16+0.05*sin)
	}
	return source.String()
}

// BenchmarkProgramStart is the time from "play" to the first motion, with all of the program checked.
func BenchmarkProgramStart(b *testing.B) {
	for _, moves := range []int{1000, 10_000} {
		b.Run(fmt.Sprint(moves), func(b *testing.B) {
			c := newBench(b).withProgram("long", circling(moves)).ready()
			b.ReportAllocs()
			for b.Loop() {
				j := c.submit(alice, "play long")
				c.until("it moves", c.moving)
				c.must(alice, "stop")
				c.ends(j, api.CodeStopped)
			}
		})
	}
}

// BenchmarkDryRun reports how many times faster than the clock a jog is simulated.
func BenchmarkDryRun(b *testing.B) {
	c := newBench(b).ready()
	start := c.now.Time
	for b.Loop() {
		c.must(alice, "jog world x 50mm/s for 1s\njog world x -50mm/s for 1s")
	}
	b.ReportMetric((c.now.Time-start).Seconds()/b.Elapsed().Seconds(), "×realtime")
}
