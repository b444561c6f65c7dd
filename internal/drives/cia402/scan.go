package cia402

import (
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

const (
	// Requests go out in batches that a ten-frame queue holds and a 125 kbit/s bus clears before the next.
	scanBatch    = 4
	scanInterval = 6 * time.Millisecond
	scanTimeout  = 250 * time.Millisecond
	scanRounds   = 3 // some drives ignore their first requests
)

// scan asks every node id for its device type, and those that answer for the rest. It only reads.
func scan(port drives.Port, _ []drives.Frame) ([]drives.Node, error) {
	var present [canopen.MaxNode + 1]bool
	for range scanRounds {
		if err := rollCall(port, &present); err != nil {
			return nil, err
		}
	}
	var nodes []drives.Node
	for id := uint8(1); id <= canopen.MaxNode; id++ {
		if !present[id] {
			continue
		}
		q := interview{client: canopen.Client{Port: port, Node: id, Timeout: scanTimeout}}
		if nodes = append(nodes, q.describe()); q.err != nil {
			return nil, q.err
		}
	}
	return nodes, nil
}

func rollCall(port drives.Port, present *[canopen.MaxNode + 1]bool) error {
	for id := uint8(1); id <= canopen.MaxNode; id++ {
		if err := port.Send(canopen.ReadRequest(id, canopen.DeviceType)); err != nil {
			return err
		}
		wait := scanInterval
		if id == canopen.MaxNode {
			wait = scanTimeout
		} else if id%scanBatch != 0 {
			continue
		}
		frames, err := drives.Listen(port, wait)
		if err != nil {
			return err
		}
		for _, f := range frames {
			if f.ID&^canopen.NodeMask == canopen.IDSDOReply && f.Len == 8 {
				present[f.ID&canopen.NodeMask] = true
			}
		}
	}
	return nil
}

// interview reads a node's objects. An abort only means that the node will not tell; a failure of the port is kept.
type interview struct {
	client canopen.Client
	err    error
}

func (q *interview) told(err error) bool {
	if err != nil && !errors.As(err, new(canopen.Abort)) {
		q.err = err
	}
	return err == nil
}

func (q *interview) number(o canopen.Object) (uint32, bool) {
	value, err := q.client.ReadNumber(o)
	return value, q.told(err)
}

func (q *interview) describe() drives.Node {
	n := drives.Node{ID: q.client.Node}
	if name, err := q.client.Read(canopen.DeviceName); q.told(err) {
		n.Name = strings.Join(strings.FieldsFunc(string(name), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
	}
	for i, field := range []*uint32{&n.Vendor, &n.Product, &n.Revision, &n.Serial} {
		*field, _ = q.number(canopen.Identity.At(uint8(i + 1)))
	}
	kind, _ := q.number(canopen.DeviceType)
	status, hasStatus := q.number(Statusword)
	if profile := uint16(kind); !hasStatus || profile != Profile && profile != 0 {
		n.State = fmt.Sprintf("not a drive (profile %d)", profile)
		return n
	}
	n.Protocol, n.Variant, n.State = "cia402", VariantCyclic, StateOf(uint16(status)).String()
	if code, ok := q.number(ErrorCode); ok && code != 0 {
		n.State += ": " + canopen.EmergencyText(uint16(code))
	}
	modes, _ := q.number(SupportedModes)
	n.Modes = Modes(modes).Names()
	if !Modes(modes).Has(ModeCyclic) && Modes(modes).Has(ModeInterpolated) {
		n.Variant = VariantInterpolated
	}
	if counts, ok := q.number(ActualPosition); ok {
		n.Position = new(float64(int32(counts)))
	}
	if _, watches := q.number(canopen.HeartbeatConsumer); !watches {
		_, n.NodeGuarding = q.number(canopen.GuardTime)
	}
	n.CountsPerTurn = q.countsPerTurn()
	return n
}

// countsPerTurn is the position units in a turn of the output shaft, or 0 if the drive does not say.
func (q *interview) countsPerTurn() float64 {
	if feed := q.ratio(FeedConstant); feed > 1 {
		return feed
	}
	gear := q.ratio(GearRatio)
	if gear == 0 {
		gear = 1
	}
	if encoder := q.ratio(EncoderResolution); encoder > 1 { // 1 is what an unset drive says
		return encoder * gear
	}
	return 0
}

func (q *interview) ratio(o canopen.Object) float64 {
	numerator, _ := q.number(o.At(1))
	denominator, _ := q.number(o.At(2))
	if denominator == 0 {
		return 0
	}
	return float64(numerator) / float64(denominator)
}
