package main

import (
	"time"

	"armd/internal/format/units"
)

// parseDuration reads the value of a flag that gives a span of real time.
func parseDuration(flag, typed string) (time.Duration, error) {
	seconds, err := units.Parse(typed, units.Time)
	if duration, goErr := time.ParseDuration(typed); goErr == nil { // such as 1h30m
		seconds, err = duration.Seconds(), nil
	}
	if err != nil {
		return 0, usagef("%s: %v", flag, err)
	}
	if seconds < 0.1 || seconds > 7*24*3600 {
		return 0, usagef("%s must be from 100ms to a week", flag)
	}
	return time.Duration(seconds*1e9 + 0.5), nil
}
