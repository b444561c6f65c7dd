package supervisor

import (
	"slices"
	"time"

	"armd/internal/api"
	"armd/internal/control"
)

// statesInHand is how many states wait for a subscriber: enough for the cycles that the pump takes
// in at once after a stall, and few enough that a slow reader gets recent ones.
const statesInHand = 32

// A Sample is the lean state of one cycle.
type Sample struct {
	Time float64 // the core's
	api.State
}

// subscriber is one reader of samples.
type subscriber struct {
	samples    chan *Sample
	every, due time.Duration
}

// Subscribe gives this many samples a second until cancel is called, but no cycle twice. A reader
// that falls behind loses the oldest. Subscribers share the samples, which must not be changed.
func (s *Supervisor) Subscribe(rate float64) (samples <-chan *Sample, cancel func()) {
	reader := &subscriber{samples: make(chan *Sample, statesInHand), every: time.Duration(float64(time.Second) / max(rate, 0.01))}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.subscribers = append(s.subscribers, reader)
	return reader.samples, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.subscribers = slices.DeleteFunc(s.subscribers, func(other *subscriber) bool { return other == reader })
	}
}

// publish never waits.
func (s *Supervisor) publish(now *control.Status) {
	var sample *Sample
	for _, reader := range s.subscribers {
		early := s.Cell().Period / 2
		if now.Time+early < reader.due {
			continue
		}
		if reader.due += reader.every; reader.due <= now.Time {
			reader.due = now.Time + reader.every
		}
		if sample == nil {
			sample = s.sampleOf(now)
		}
		if len(reader.samples) == statesInHand {
			select {
			case <-reader.samples:
			default:
			}
		}
		reader.samples <- sample // there is room, since nothing else sends
	}
}

func (s *Supervisor) sampleOf(now *control.Status) *Sample {
	n := len(s.Cell().Robot.Joints)
	velocity, torque := measured(now, n)
	sample := &Sample{now.Time.Seconds(), api.State{
		State: string(now.State()), Limiter: now.Report.Limit.Limiter.String(),
		Q: slices.Clone(now.Actual[:n]), Velocity: velocity, Torque: torque, Target: slices.Clone(now.Target[:n]),
	}}
	if s.Cell().Drives.Gripper != nil {
		sample.Gripper = new(now.Grip.Width)
	}
	return sample
}

// measured gives the joints' speeds, and their torques if every drive reports one.
func measured(now *control.Status, joints int) (velocity, torque []float64) {
	for i := range joints {
		feedback := &now.Drives[i]
		if velocity = append(velocity, feedback.Speed); feedback.HasTorque {
			torque = append(torque, feedback.Torque)
		}
	}
	if len(torque) < joints {
		return velocity, nil
	}
	return velocity, torque
}
