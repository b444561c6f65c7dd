package odrive

import (
	"cmp"
	"time"

	"armd/internal/drives"
)

const (
	cmdVersion  = 0x00 // firmware 0.6 answers it, and 0.5 does not
	lastState   = 14   // of either firmware
	scanTimeout = 250 * time.Millisecond
)

// scan knows an ODrive by its heartbeat, which it sends unasked, and by its answer to a request for its position.
func scan(port drives.Port, overheard []drives.Frame) ([]drives.Node, error) {
	var beats [maxNode + 1]*drives.Frame
	for i, f := range overheard {
		if node := f.ID >> commandBits; node <= maxNode && f.ID&commandMask == cmdHeartbeat && f.Len >= 7 && f.Data[4] <= lastState {
			beats[node] = &overheard[i]
		}
	}
	var nodes []drives.Node
	for id, beat := range beats {
		if beat == nil {
			continue
		}
		node, found, err := interview(port, uint8(id), beat)
		if err != nil {
			return nil, err
		}
		if found {
			nodes = append(nodes, node)
		}
	}
	return nodes, nil
}

func interview(port drives.Port, id uint8, beat *drives.Frame) (n drives.Node, found bool, err error) {
	reply, answered, err := ask(port, id, cmdEstimate)
	reading, valid := decodeEstimate(&reply)
	if !answered || !valid {
		return n, false, err
	}
	n = drives.Node{ID: id, Protocol: "odrive", Variant: Variant05, Position: &reading.position}
	if _, answered, err = ask(port, id, cmdVersion); answered {
		n.Variant = Variant06
	}
	fw := firmwareOf(n.Variant)
	status, _ := decodeHeartbeat(beat, fw)
	n.Name, n.Modes, n.State = "ODrive, firmware "+n.Variant, []string{"position"}, "idle"
	switch {
	case status.errors != 0:
		n.State = "fault: " + fw.nameErrors(status.errors)
	case status.state == stateClosedLoop:
		n.State = "closed loop"
	case status.state != stateIdle:
		n.State = "busy"
	}
	return n, true, err
}

func ask(port drives.Port, node uint8, command uint32) (reply drives.Frame, answered bool, err error) {
	id := identifier(node, command)
	return drives.Ask(port, drives.Frame{ID: id | drives.FlagRemote, Len: 8}, scanTimeout, func(f *drives.Frame) bool { return f.ID == id && f.Len == 8 })
}

// gauge waits for the drive's heartbeat before it asks for the position, since a request may feed the watchdog.
func gauge(port drives.Port, d *drives.Drive) (drives.Reading, error) {
	for end := time.Now().Add(lostHeartbeat); time.Now().Before(end); {
		f, ok, err := port.Receive(lostHeartbeat)
		if !ok || err != nil {
			return drives.Reading{}, cmp.Or(err, drives.ErrNoAnswer)
		}
		if h, whole := decodeHeartbeat(&f, firmwareOf(d.Variant)); whole && f.ID == identifier(d.Node, cmdHeartbeat) {
			reply, answered, err := ask(port, d.Node, cmdEstimate)
			if e, valid := decodeEstimate(&reply); answered && valid {
				return drives.Reading{Counts: e.position, Torque: h.state != stateIdle}, nil
			}
			return drives.Reading{}, cmp.Or(err, drives.ErrNoAnswer)
		}
	}
	return drives.Reading{}, drives.ErrNoAnswer
}
