package damiao

import (
	"math"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/mit"
)

const scanTimeout = 20 * time.Millisecond

// scan reads the registers of each node, in classic frames, which every motor hears. To an ODrive their identifier
// means "every drive: enter the firmware updater", so it keeps silent on a bus where anything is talking.
func scan(port drives.Port, overheard []drives.Frame) ([]drives.Node, error) {
	if len(overheard) > 0 {
		return inUse(overheard), nil
	}
	// One whose heartbeat is off still answers a call for its address.
	const callODrives, addressCommand = 0x7E6 | drives.FlagRemote, 0x06
	if _, answered, err := drives.Ask(port, drives.Frame{ID: callODrives}, 10*scanTimeout, func(f *drives.Frame) bool {
		return f.ID&^0x7E0 == addressCommand && f.ID > maxNode
	}); answered || err != nil {
		return nil, err
	}
	var nodes []drives.Node
	for id := uint8(1); id <= maxNode; id++ {
		answer, answered, err := drives.Ask(port, codec{}.Read(id, regTorqueRange), scanTimeout, func(f *drives.Frame) bool {
			return f.ID < registerID && f.Len == 8 && f.Data[0] == id && isRegisterReply(f)
		})
		if err != nil {
			return nil, err
		}
		if !answered {
			continue
		}
		node, err := interview(port, &drives.Drive{Node: id, ReplyID: uint16(answer.ID)})
		if err != nil {
			return nil, err
		}
		node.FD = answer.Flags&drives.FD != 0
		nodes = append(nodes, node)
	}
	return nodes, nil
}

func interview(port drives.Port, d *drives.Drive) (drives.Node, error) {
	n := newNode(d.Node, d.ReplyID)
	r := &d.Motor.Ranges
	for i, value := range []*float64{&r.Position, &r.Speed, &r.Torque} {
		reply, answered, err := mit.Ask(port, codec{}, d, codec{}.Read(d.Node, uint16(regPositionRange+i)), mit.RegisterReply)
		if *value = float64(math.Float32frombits(reply.Value)); !answered || !(*value > 0 && *value < math.MaxFloat32) {
			return n, err
		}
	}
	for _, m := range motors { // the torque range tells most models apart
		if m.Ranges.Torque == r.Torque && (n.Motor == "" || m.Ranges.Speed == r.Speed) {
			n.Motor, n.Name = m.Name, "Damiao "+m.Name
		}
	}
	state, answered, err := mit.Ask(port, codec{}, d, codec{}.Order(d.Node, mit.AskState), mit.StateReply)
	if answered {
		n.Position, n.State = &state.Position, statusName(state.Status)
		if state.Fault != 0 {
			n.State = "fault: " + n.State
		}
	}
	return n, err
}

// inUse lists the motors that answer another program's commands, in MIT or position-speed mode.
func inUse(overheard []drives.Frame) (nodes []drives.Node) {
	var commanded [maxNode + 1]bool
	var answers [maxNode + 1]*drives.Frame
	for i := range overheard {
		switch f, id := &overheard[i], (codec{}).Addressee(&overheard[i]); {
		case f.Len != 8 || f.ID == registerID:
		case isCommand(f.ID):
			commanded[id] = commanded[id] || f.ID < 0x200
		case commanded[id]:
			answers[id] = f
		}
	}
	for id, f := range answers {
		if f != nil {
			n := newNode(uint8(id), uint16(f.ID))
			n.FD, n.State = f.Flags&drives.FD != 0, "in use, "+statusName(uint32(f.Data[0]>>4))
			nodes = append(nodes, n)
		}
	}
	return nodes
}

func newNode(id uint8, replyID uint16) drives.Node {
	return drives.Node{ID: id, Protocol: "damiao", Variant: "mit", Name: "Damiao", Modes: []string{"mit"}, ReplyID: &replyID}
}
