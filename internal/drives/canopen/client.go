package canopen

import (
	"fmt"
	"time"

	"armd/internal/drives"
)

// MaxObjectSize is the longest value that a Client reads or writes, in bytes.
const MaxObjectSize = 64 << 10

// Client reads and writes objects of any length on one node. It blocks and allocates. A refusal is an [Abort].
type Client struct {
	Port    drives.Port
	Node    uint8
	Timeout time.Duration // for each reply
}

// Read returns an object's bytes.
func (c Client) Read(o Object) ([]byte, error) {
	reply, err := c.begin(ReadRequest(c.Node, o))
	if err != nil {
		return nil, err
	}
	if reply.Data[0]&flagExpedited != 0 {
		return reply.Data[4 : 4+expeditedSize(&reply)], nil
	}
	var data []byte
	for toggle := uint8(0); len(data) <= MaxObjectSize; toggle ^= flagToggle {
		reply, err := c.segment(o, sdoFrame(c.Node, requestReadSegment|toggle, Object{}, 0), replyReadSegment)
		if err != nil {
			return nil, err
		}
		unused := reply.Data[0] >> 1 & 7
		data = append(data, reply.Data[1:8-unused]...)
		if reply.Data[0]&flagLast != 0 {
			return data, nil
		}
		if unused == 7 {
			return nil, c.giveUp(o, AbortCommand) // empty segments could go on for ever
		}
	}
	return nil, c.giveUp(o, AbortMemory)
}

// ReadNumber returns an object of up to four bytes, without extending its sign.
func (c Client) ReadNumber(o Object) (uint32, error) {
	data, err := c.Read(o)
	if err != nil {
		return 0, err
	}
	if len(data) > 4 {
		return 0, AbortSize
	}
	return LittleEndian(data), nil
}

// Write sets an object.
func (c Client) Write(o Object, data []byte) error {
	if len(data) == 0 || len(data) > MaxObjectSize {
		return fmt.Errorf("a value has 1 to %d bytes, not %d", MaxObjectSize, len(data))
	}
	if len(data) <= 4 {
		_, err := c.begin(writeRequest(c.Node, o, uint8(len(data)), LittleEndian(data)))
		return err
	}
	_, err := c.begin(sdoFrame(c.Node, requestWrite|flagSized, o, uint32(len(data))))
	for toggle := uint8(0); err == nil && len(data) > 0; toggle ^= flagToggle {
		f := sdoFrame(c.Node, requestWriteSegment|toggle, Object{}, 0)
		n := copy(f.Data[1:drives.ClassicLen], data)
		f.Data[0] |= uint8(7-n) << 1
		if data = data[n:]; len(data) == 0 {
			f.Data[0] |= flagLast
		}
		_, err = c.segment(o, f, replyWriteSegment)
	}
	return err
}

func (c Client) begin(request drives.Frame) (drives.Frame, error) {
	return c.exchange(request, func(reply *drives.Frame) bool { return answers(reply, &request) })
}

func (c Client) segment(o Object, request drives.Frame, want uint8) (drives.Frame, error) {
	reply, err := c.exchange(request, func(*drives.Frame) bool { return true })
	switch {
	case err != nil:
		return reply, err
	case reply.Data[0]&commandMask != want:
		return reply, c.giveUp(o, AbortCommand)
	case reply.Data[0]&flagToggle != request.Data[0]&flagToggle:
		return reply, c.giveUp(o, AbortToggle)
	}
	return reply, nil
}

func (c Client) exchange(request drives.Frame, matches func(*drives.Frame) bool) (drives.Frame, error) {
	reply, answered, err := drives.Ask(c.Port, request, c.Timeout, func(f *drives.Frame) bool {
		return f.ID == IDSDOReply+uint32(c.Node) && f.Len == 8 && matches(f)
	})
	switch {
	case err != nil:
		return reply, err
	case !answered:
		return reply, AbortTimeout
	case abortIn(&reply) != 0:
		return reply, abortIn(&reply)
	}
	return reply, nil
}

// giveUp tells the node that the transfer is over, and returns why.
func (c Client) giveUp(o Object, why Abort) error {
	if err := c.Port.Send(sdoFrame(c.Node, commandAbort, o, uint32(why))); err != nil {
		return err
	}
	return why
}
