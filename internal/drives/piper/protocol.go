// Package piper is the master for AgileX's Piper, whose own controller stands between the bus and its motors.
//
// It uses follower mode, in which the arm takes joint positions without smoothing them and carries its own
// weight. The arm has no timeout. Its own stop makes it sink and can be left only by dropping torque, so the
// master uses that for switching off, and never for stopping.
//
// The master runs in the core. What this file holds does not.
package piper

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"armd/internal/drives"
)

// Protocol is this package's entry in the table of protocols.
var Protocol = drives.Protocol{
	Name:          "piper",
	Variants:      []string{"follower"},
	VariantKey:    "mode",
	MinNode:       1,
	MaxNode:       gripperNode,
	CountsPerTurn: 360_000,
	Gripper:       drives.OwnGripper{CountsPerMetre: 1e6, MaxForce: mostEffort / effortPerNewton},
	SinkTime:      sinkTime,
	Geared:        true,
	Validate:      validate,
	Traffic:       traffic,
	NewMaster:     newMaster,
	Explain:       explain,
	Reword:        reword,
	ExplainBus:    explainBus,
	Warnings:      warnings,
	Scan:          scan,
	Gauge:         gauge,
	Zero:          zero,
}

// reportPeriod is that of the arm's status and positions.
const reportPeriod = 5 * time.Millisecond

func validate(cfg *drives.Config, d *drives.Drive) error {
	joints := 0
	for _, other := range cfg.Drives {
		if other.Bus == d.Bus && !other.Auxiliary {
			joints++
		}
	}
	switch {
	case joints != numJoints || d.Auxiliary != (d.Node == gripperNode):
		return fmt.Errorf("a Piper has a bus to itself, with its joints as nodes 1 to %d and its gripper as node %d", numJoints, gripperNode)
	case !d.AcceptNoWatchdog:
		return errors.New("a Piper has no timeout, and holds its last target for ever if armd dies; accept that with accept_no_watchdog = true")
	case cfg.Period < reportPeriod || cfg.Period > 4*reportPeriod:
		return errors.New(`a Piper reports its joints at 200 Hz; set the loop's rate between "50Hz" and "200Hz"`)
	case cfg.MissedMoving < 1:
		return errors.New("a Piper reports on its own clock, so some cycles get no position; set missed_moving to 1 or more")
	case d.Brake.Kind != drives.NoBrake:
		return errors.New(`a Piper has no brakes that armd can work; set brake = "none"`)
	}
	return d.RefuseCANopenKeys()
}

func traffic(cfg *drives.Config, on []*drives.Drive) []drives.Flow {
	const inEachReport = 8 + numJoints // status, pose, joints and gripper; and at most, each joint's speed
	return []drives.Flow{
		{Name: "command", Count: 1 + numJoints/2 + len(on) - numJoints, Bytes: 8, FromHost: true},
		{Name: "report", Count: inEachReport * int((cfg.Period+reportPeriod-1)/reportPeriod), Bytes: 8},
		{Name: "driver's report", Count: numJoints, Bytes: 8, Every: 25 * time.Millisecond},
	}
}

var (
	flagNames  = [8]string{"low voltage", "motor too hot", "over-current", "driver too hot", "collision", "driver fault", "", "stall"}
	stateNames = map[uint8]string{
		stateStopped: "stopped", 2: "no solution", 3: "singular", 4: "given a target out of range", stateLink: "cut off from a joint", 6: "braked",
		7: "in collision", 8: "too fast in teaching", stateJointFault: "stopped by a joint's fault", 0xB: "teaching", 0xC: "teaching", 0xD: "teaching",
		0xE: "too hot", 0xF: "too hot",
	}
)

// describe words a [drives.Axis.Status].
func describe(word uint32, gripper bool) string {
	var parts []string
	for bit, name := range flagNames {
		switch {
		case word&(1<<bit) == 0, name == "", gripper && bit > 5:
		case gripper && bit == 4:
			parts = append(parts, "sensor fault")
		default:
			parts = append(parts, name)
		}
	}
	if state := uint8(word >> 8); state != stateNormal {
		parts = append(parts, "the arm is "+cmp.Or(stateNames[state], fmt.Sprintf("in state %d", state)))
	} else if uint8(word>>16) == controlTeach {
		parts = append(parts, "the arm is teaching")
	}
	return strings.Join(parts, ", ")
}

func (v version) String() string { return fmt.Sprintf("S-V%d.%d-%d", v/10000, v/100%100, v%100) }

func explain(d *drives.Drive, p drives.Problem) string {
	if p.Code == drives.DriveFault || p.Code == drives.LeftState || p.Code == drives.EnableFailed {
		return describe(p.Detail, d.Auxiliary)
	}
	return ""
}

func reword(d *drives.Drive, p drives.Problem) (what, remedy string) {
	switch {
	case p.Code == drives.DriveFault && !d.Auxiliary:
		return "the Piper reports a fault (" + explain(d, p) + ")", "remove the cause and support the arm, then reset, which takes its torque away"
	case p.Code == drives.Unsupported:
		return fmt.Sprintf("follower mode needs firmware %v, and it has %v", firstFollower, version(p.Detail)), "update it with the maker's tool"
	}
	return "", ""
}

func explainBus(code drives.Code) string {
	if code == drives.SecondMaster {
		return "a Piper that was set up as a leader sends such frames itself, until it is set back to a follower"
	}
	return ""
}

func warnings(_ *drives.Drive, skipped uint32) []string {
	var texts []string
	if skipped&narrowLimits != 0 {
		texts = append(texts, "the arm keeps this joint to a narrower range than the cell does, and will stop with a fault there: give the joint that min and max in the cell")
	}
	if skipped&unknownFirmware != 0 {
		texts = append(texts, "the arm does not name its firmware, so armd does not use its torques")
	}
	if skipped&oldZeros != 0 {
		texts = append(texts, fmt.Sprintf("before firmware %v, joints 2 and 3 count from 2° away: update it, or give them offsets", firstTrueZeros))
	}
	if skipped&leftHolding != 0 {
		texts = append(texts, "the arm still has torque from before, and armd leaves it so: enable takes it over where it stands")
	}
	return texts
}

// latest is the last frame with an identifier, or nil.
func latest(frames []drives.Frame, id uint32) *drives.Frame {
	for i, f := range slices.Backward(frames) {
		if f.ID == id && f.Len == 8 {
			return &frames[i]
		}
	}
	return nil
}

// overhear finds one node's position and status among the arm's reports.
func overhear(frames []drives.Frame, node uint8) (position float64, word uint32, found bool) {
	if node == gripperNode {
		if f := latest(frames, idGripper); f != nil {
			return int32At(f, 0), uint32(f.Data[6]), true
		}
		return 0, 0, false
	}
	j := uint32(node - 1)
	arm, pair, driver := latest(frames, idStatus), latest(frames, idJoints+j/2), latest(frames, idDriver+j)
	if arm == nil || pair == nil || driver == nil {
		return 0, 0, false
	}
	s := decodeStatus(arm)
	return int32At(pair, int(j%2*4)), s.word(driver.Data[5]), s.unlinked&(1<<j) == 0
}

// scan sends nothing, since the arm reports unasked.
func scan(_ drives.Port, overheard []drives.Frame) ([]drives.Node, error) {
	var nodes []drives.Node
	for id := uint8(1); id <= gripperNode; id++ {
		position, word, found := overhear(overheard, id)
		if !found || id == gripperNode && nodes == nil {
			continue
		}
		n := drives.Node{ID: id, Protocol: "piper", Variant: "follower", Name: "Piper joint", Modes: []string{"follower"}, Position: &position, State: "disabled"}
		if id == gripperNode {
			n.Name = "Piper gripper"
		}
		if trouble := describe(word, id == gripperNode); trouble != "" {
			n.State = "fault: " + trouble
		} else if word&flagEnabled != 0 {
			n.State = "enabled"
		}
		nodes = append(nodes, n)
	}
	return nodes, nil
}

func gauge(port drives.Port, d *drives.Drive) (drives.Reading, error) {
	for { // what has piled up is old
		if _, more, err := port.Receive(0); err != nil {
			return drives.Reading{}, err
		} else if !more {
			break
		}
	}
	frames, err := drives.Listen(port, 2*flagsAge)
	position, word, found := overhear(frames, d.Node)
	if err == nil && !found {
		err = drives.ErrNoAnswer
	}
	return drives.Reading{Counts: position, Torque: word&flagEnabled != 0}, err
}

func zero(port drives.Port, d *drives.Drive) error {
	f := setZero(d.Node)
	if d.Auxiliary {
		f = gripperGoal(0, 0, gripperOff)
		f.Data[7] = apply
	}
	return port.Send(f)
}
