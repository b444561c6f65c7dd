package campaign

import (
	"time"

	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/supervisor"
)

func init() {
	motions = append(motions,
		move{name: "stream", weight: 3, when: func(o *operator) bool { return len(o.background) == 0 }, do: (*operator).streamPoses},
		move{name: "lease", weight: 3, do: (*operator).holdByLease},
	)
}

// The longest silences of a client, from the API's page.
const (
	streamGap = 190 * time.Millisecond
	leaseTime = 190 * time.Millisecond
)

// streamPoses sends setpoints that cross from the tool's pose to another.
func (o *operator) streamPoses() {
	from, to, seconds := o.monitor.arm.placed, o.near(o.between(0.2, 2)), o.between(0.3, 4)
	o.stream(func(elapsed float64) (setpoint supervisor.Setpoint) {
		q := from
		q.Scale(1-min(1, elapsed/seconds), kin.MaxJoints)
		q.AddScaled(min(1, elapsed/seconds), &to, kin.MaxJoints)
		setpoint.Target = spatial.Target{Pose: o.chain().Forward(&q)}
		return setpoint
	})
}

// stream sends setpoints at a random rate, until the client falls silent. It goes on through every
// stop, as a careless client would. The whole stream is one request.
func (o *operator) stream(at func(elapsed float64) supervisor.Setpoint) {
	client, start, next := o.client, o.status.Time, o.status.Time
	every, length := time.Duration(1e9*o.between(0.002, 0.1)), time.Duration(1e9*o.between(0.2, 5))
	o.note("%-7s streams every %v for %v", client.ID, every, length)
	var g *grant
	var last time.Duration
	o.meanwhile(func() bool {
		now := o.status.Time
		if now >= next {
			// After this much silence, as in a stall, the next setpoint begins a new stream.
			if g == nil || now-last >= 500*time.Millisecond {
				g = &grant{order: o.monitor.next(), stream: true}
			}
			setpoint := at((now - start).Seconds())
			setpoint.Stamp, setpoint.Receipt = o.Time(), o.Receive()
			_ = o.Stream(client, setpoint) // it may be refused
			g.until, next, last = now+streamGap, now+every, now
			o.monitor.permit(g)
		}
		return now-start < length
	})
}

// holdByLease runs a motion for as long as its client answers, as a held key does. The answers are late.
func (o *operator) holdByLease() {
	r := o.receive(o.client, o.motionLine())
	stamp := o.Time()
	r.lease = o.NewLease(stamp)
	o.deliver(r)
	every, silentFrom := o.between(0.01, 0.08), stamp+o.between(0.05, 2)
	o.note("# leased until %.3f", silentFrom)
	o.monitor.lease(r, o.status.Time+leaseTime)
	seen := stamp
	o.meanwhile(func() bool {
		if now := o.status.Time.Seconds(); now >= seen+every {
			_ = o.Renew(r.lease, seen) // it may have run out
			o.monitor.lease(r, time.Duration(seen*1e9)+leaseTime)
			seen = o.Time()
		}
		return seen < silentFrom
	})
}
