package script

import (
	"strings"

	"armd/internal/format/units"
)

// Follow runs a timed joint trajectory. As a line it names a file, and from the API it has Points.
type Follow struct {
	File   string
	Points []TimedPoint
	Retime bool // as fast as the limits allow, in place of its own times
}

// A TimedPoint is one point of a trajectory.
type TimedPoint struct {
	Row                       int // how errors name it
	Time                      float64
	Q, Velocity, Acceleration []float64 // the last two may be nil
}

// Stream sends the rows of a file as setpoints with timestamps.
type Stream struct {
	File   string
	Delay  float64 // seconds by which they are followed late
	Jitter float64 // each is sent late by up to this share of an interval
}

// ParseFollow reads the words after "follow".
func ParseFollow(w *Words) Statement {
	return Follow{File: w.file(), Retime: w.accept("retime")}
}

// ParseStream reads the words after "stream".
func ParseStream(w *Words) Statement {
	const mostDelay, mostJitter = 0.5, 0.4
	stream := Stream{File: w.file()}
	w.options(func(key, value string) {
		if key == "delay" {
			if stream.Delay = w.duration(value); stream.Delay > mostDelay {
				w.failf("delay=%s is more than the most, 500ms", value)
			}
		} else if stream.Jitter = w.value(value, units.Fraction); stream.Jitter < 0 || stream.Jitter > mostJitter {
			w.failf("jitter=%s is not from 0%% to 40%%", value)
		}
	}, "delay", "jitter")
	return stream
}

// file takes a path, which is in double quotes if it has spaces.
func (w *Words) file() string {
	path := w.next("the file's name")
	if !strings.HasPrefix(path, `"`) {
		return path
	}
	for w.err == nil && (len(path) < 2 || !strings.HasSuffix(path, `"`)) {
		path += " " + w.next("the closing quotation mark")
	}
	return strings.Trim(path, `"`)
}
