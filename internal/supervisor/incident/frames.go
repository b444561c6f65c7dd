package incident

import (
	"encoding/binary"

	"armd/internal/control"
	"armd/internal/drives"
)

// packedFrames is one cycle's frames without their unused data, which is most of each.
// A frame takes its bus, flags, length and identifier, and then its data.
type packedFrames []byte

const packedHeader = 7

func pack(frames []control.Traffic) packedFrames {
	size := 0
	for i := range frames {
		size += packedHeader + len(frames[i].Frame.Payload())
	}
	packed := make(packedFrames, 0, size)
	for i := range frames {
		f := &frames[i].Frame
		packed = append(packed, frames[i].Bus, f.Flags, uint8(len(f.Payload())))
		packed = append(binary.LittleEndian.AppendUint32(packed, f.ID), f.Payload()...)
	}
	return packed
}

func (p packedFrames) all(yield func(bus uint8, f drives.Frame) bool) {
	for len(p) > 0 {
		f := drives.Frame{Flags: p[1], Len: p[2], ID: binary.LittleEndian.Uint32(p[3:])}
		length := copy(f.Data[:f.Len], p[packedHeader:])
		if !yield(p[0], f) {
			return
		}
		p = p[packedHeader+length:]
	}
}
