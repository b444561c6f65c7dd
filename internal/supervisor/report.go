package supervisor

import (
	"slices"
	"time"

	"armd/internal/api"
	"armd/internal/control"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/motion"
	"armd/internal/motion/explain"
	"armd/internal/safety"
	"armd/internal/supervisor/plan"
)

// A meter sums up the loop's timing and the buses' load, a second at a time.
type meter struct {
	loop api.Loop                 // of the last whole second
	bits [drives.MaxBuses]float64 // a second, likewise

	since     time.Duration
	cycles    float64
	sum       api.Loop
	bitsSince [drives.MaxBuses]uint64
}

func (m *meter) add(s *control.Status) {
	wake, work := s.Wake.Seconds(), s.Work.Seconds()
	m.sum = api.Loop{
		WakeMean: m.sum.WakeMean + wake, WakeMax: max(m.sum.WakeMax, wake),
		CycleMean: m.sum.CycleMean + work, CycleMax: max(m.sum.CycleMax, work),
	}
	m.cycles++
	elapsed := s.Time - m.since
	if m.since != 0 && elapsed < time.Second {
		return
	}
	m.loop = m.sum
	m.loop.WakeMean, m.loop.CycleMean = m.sum.WakeMean/m.cycles, m.sum.CycleMean/m.cycles
	for b := range s.Buses {
		if m.since != 0 {
			m.bits[b] = float64(s.Buses[b].Bits-m.bitsSince[b]) / elapsed.Seconds()
		}
		m.bitsSince[b] = s.Buses[b].Bits
	}
	m.since, m.cycles, m.sum = s.Time, 0, api.Loop{}
}

// Time is Status.Time alone.
func (s *Supervisor) Time() float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.core.Now.Time.Seconds()
}

// Status describes the cell at the latest cycle.
func (s *Supervisor) Status() api.Status {
	s.mu.Lock()
	now, meter, tool, offline := s.core.Now, s.meter, s.setup.Tool, s.offline
	status := api.Status{Warnings: append([]string{}, s.setup.Warnings()...)}
	if client := s.control.Owner(); client != nil {
		status.Control = new(*client)
	}
	s.interp.Describe(&status)
	s.mu.Unlock()

	// The sentences take time, which the pump must not wait for.
	status.Time, status.State = now.Time.Seconds(), string(now.State())
	status.Reason, status.Message = now.Cause.Reason.String(), s.core.Narrator.Reason(&now)
	if offline != nil {
		status.State, status.Reason, status.Message = string(safety.StateFault), api.ReasonCoreLost, offline.Error()
	}
	status.Mode, status.ModeKeyed, status.Override = now.Mode.String(), s.wiring.Key != nil, now.Override
	status.Robot, status.Simulated, status.Revision = s.Cell().Robot.Name, s.setup.Simulated, s.Store().Revision()
	status.Period, status.Loop = s.Cell().Period.Seconds(), meter.loop
	status.Cycles, status.Overruns, status.Faults = now.Cycles, now.Overruns, uint64(now.Faults)
	s.describeArm(&status, &now, tool)
	s.describeHardware(&status, &now, &meter)
	s.describeForces(&status, &now)
	return status
}

func (s *Supervisor) describeArm(status *api.Status, now *control.Status, tool *plan.Tool) {
	pose, limit := tool.Chain.Forward(&now.Actual), now.Report.Limit
	status.Referenced, status.Tool = now.Referenced, tool.Name
	status.Q, status.Target = now.Actual[:tool.Chain.N], now.Target[:tool.Chain.N]
	status.Position, status.Rotation = pose.P.Array(), pose.R.Rows()
	s.describeMeasured(status, now)
	status.SigmaMin, status.SigmaSlow, status.SigmaStop = now.SigmaMin, s.catalog.Settings.SigmaSlow, s.catalog.Settings.SigmaStop
	status.Limiter, status.LimiterMessage = limit.Limiter.String(), explain.Limit(tool.Chain, &s.catalog.Settings, limit, &now.Target)
	status.Clearance = describeClearance(tool.Shape(), now)
}

func describeClearance(shape *collide.Model, now *control.Status) *api.Clearance {
	nearest, distance := shape.Nearest(&now.Actual)
	if !kin.Finite(distance) || !now.Referenced {
		return nil
	}
	clearance := &api.Clearance{Distance: distance, Between: shape.Names(nearest)}
	if limit := now.Report.Limit; limit.Limiter == motion.Collision {
		clearance.Holding = new(shape.Names(limit.Pair))[:]
	}
	return clearance
}

// describeMeasured needs the position and rotation, which are by the encoders too.
func (s *Supervisor) describeMeasured(status *api.Status, now *control.Status) {
	joints := len(s.Cell().Robot.Joints)
	status.ActualPosition, status.ActualRotation, status.Correction = status.Position, status.Rotation, now.Correction[:joints]
	status.Velocity, status.Torque = measured(now, joints)
	status.Warnings = append(status.Warnings, s.core.Narrator.Shortfalls(now)...)
	status.Warnings = append(status.Warnings, slices.Concat(s.core.Narrator.Unconfirmed(now), s.core.Narrator.Unlocated(now))...)
}

func (s *Supervisor) describeHardware(status *api.Status, now *control.Status, meter *meter) {
	rack := &s.Cell().Drives
	for i, drive := range rack.Drives {
		feedback := &now.Drives[i]
		status.Drives = append(status.Drives, api.DriveStatus{
			Joint: drive.Joint, Protocol: drive.Protocol, Bus: rack.Buses[drive.Bus].Interface, Node: int(drive.Node),
			State: feedback.State.String(), Problem: problemName(feedback.Problem),
			Valid: feedback.Valid, Referenced: feedback.Referenced, FollowingError: now.Target[i] - now.Actual[i],
		})
	}
	for b, bus := range rack.Buses {
		counts := &now.Buses[b]
		status.Buses = append(status.Buses, api.BusStatus{
			Name: bus.Interface, Load: meter.bits[b] / float64(bus.BitRate), Problem: problemName(counts.Problem.Code),
			Received: counts.Received, Sent: counts.Sent,
			Ignored: uint64(counts.Foreign) + uint64(counts.Malformed), ErrorFrames: uint64(counts.ErrorFrames),
		})
	}
	status.Switches = api.Switches{EStop: now.Switches.EStop, Enabling: now.Switches.Enabling, DoorClosed: !now.Switches.DoorOpen}
	status.Inputs, status.Outputs = levels(s.wiring.Inputs, now.Switches.Levels), levels(s.wiring.Outputs, now.Outputs)
}

func problemName(code drives.Code) string {
	if code == drives.OK {
		return ""
	}
	return code.String()
}

func levels(signals []safety.Signal, all safety.Levels) map[string]bool {
	byName := make(map[string]bool, len(signals))
	for i, signal := range signals {
		byName[signal.Name] = all.Has(safety.General(i))
	}
	return byName
}
