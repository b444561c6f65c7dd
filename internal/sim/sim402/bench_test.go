package sim402_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"testing"
	"time"

	"armd/internal/drives"
	"armd/internal/sim/simtest"
)

const (
	ms   = time.Millisecond
	sync = "080#"
	beat = "77F#05" // the master's heartbeat
)

var le = binary.LittleEndian

// node1 counts microradians, and works a brake that opens in 10 ms and closes in 20 ms.
func node1() drives.Drive {
	return drives.Drive{Protocol: "cia402", Node: 1, CountsPerUnit: 1e6, Sign: 1, Referenced: true,
		Brake: drives.Brake{Kind: drives.DriveBrake, Release: 10 * ms, Engage: 20 * ms}}
}

type bench struct{ *simtest.Bench }

// boot returns a drive that is pre-operational and "switch on disabled".
func boot(t *testing.T, drive drives.Drive, position float64) bench {
	t.Helper()
	b := bench{simtest.New(t, drive, position)}
	b.Expect(b.Run(10*ms), "701#00")
	return b
}

func (b bench) exchange(command byte, index uint16, sub uint8, value uint32) (reply byte, data uint32) {
	b.T.Helper()
	request := le.AppendUint32(append(le.AppendUint16([]byte{command}, index), sub), value)
	heard := simtest.From("581", b.Send(fmt.Sprintf("601#%X", request)))
	if len(heard) != 1 {
		b.T.Fatalf("0x%04X:%d was answered with %q", index, sub, heard)
	}
	f := simtest.Frame(b.T, heard[0])
	if [3]byte(f.Data[1:]) != [3]byte(request[1:]) {
		b.T.Fatalf("%s does not answer 0x%04X:%d", f, index, sub)
	}
	return f.Data[0], le.Uint32(f.Data[4:])
}

// try writes an object and returns the abort code, or 0.
func (b bench) try(index uint16, sub uint8, size int, value int64) uint32 {
	b.T.Helper()
	_, abort := b.exchange(map[int]byte{1: 0x2F, 2: 0x2B, 4: 0x23}[size], index, sub, uint32(value))
	return abort
}

func (b bench) write(index uint16, sub uint8, size int, value int64) {
	b.T.Helper()
	if abort := b.try(index, sub, size, value); abort != 0 {
		b.T.Fatalf("writing %#x to 0x%04X:%d was aborted with %08X", value, index, sub, abort)
	}
}

func (b bench) read(index uint16, sub uint8) uint32 {
	b.T.Helper()
	reply, data := b.exchange(0x40, index, sub, 0)
	if reply == 0x80 {
		b.T.Fatalf("reading 0x%04X:%d was aborted with %08X", index, sub, data)
	}
	return data
}

// remap gives the first PDO of one direction a map, and turns the other three off.
func (b bench) remap(settings uint16, id int64, objects ...int64) {
	b.T.Helper()
	for k := range uint16(4) {
		b.write(settings+k, 1, 4, 1<<31|(id+0x100*int64(k)))
	}
	b.write(settings, 2, 1, 1)
	b.write(settings+0x200, 0, 1, 0)
	for i, object := range objects {
		b.write(settings+0x200, uint8(i+1), 4, object)
	}
	b.write(settings+0x200, 0, 1, int64(len(objects)))
	b.write(settings, 1, 4, id)
}

// operate sets the drive up for mode 7 or 8 at 1 kHz, and starts it.
func (b bench) operate(mode int64) {
	b.T.Helper()
	b.remap(0x1400, 0x201, 0x60400010, map[int64]int64{7: 0x60C10120, 8: 0x607A0020}[mode])
	b.remap(0x1800, 0x181, 0x60410010, 0x60640020)
	b.write(0x60C2, 1, 1, 1)
	b.write(0x6060, 0, 1, mode)
	b.Send("000#0101")
}

func target(word uint16, counts int32) string {
	return fmt.Sprintf("201#%X", le.AppendUint32(le.AppendUint16(nil, word), uint32(counts)))
}

// hold sends one controlword and target for a time.
func (b bench) hold(duration time.Duration, word uint16, counts int32) []string {
	b.T.Helper()
	return b.Run(duration, target(word, counts), sync, beat)
}

func (b bench) enable(counts int32) {
	b.T.Helper()
	for _, word := range []uint16{0x06, 0x07, 0x0F} {
		b.hold(30*ms, word, counts)
	}
	b.expectState("operation enabled")
}

// cruise ramps the target at 1 rad/s for 50 ms, and returns where it ends.
func (b bench) cruise(word uint16, counts int32) int32 {
	b.T.Helper()
	for range 50 {
		counts += 1000
		b.hold(ms, word, counts)
	}
	return counts
}

func (b bench) state() string {
	b.T.Helper()
	status := b.read(0x6041, 0)
	if name, ok := map[uint32]string{0x00: "not ready", 0x40: "switch on disabled", 0x0F: "fault reaction", 0x08: "fault"}[status&0x4F]; ok {
		return name
	}
	return map[uint32]string{0x21: "ready", 0x23: "switched on", 0x27: "operation enabled", 0x07: "quick stop"}[status&0x6F]
}

func (b bench) expectState(want string) {
	b.T.Helper()
	if got := b.state(); got != want {
		b.T.Fatalf("at %v the drive is in %q, want %q", b.Now(), got, want)
	}
}

func (b bench) expectAt(want, tolerance float64) {
	b.T.Helper()
	if got := b.Truth(0).Position; math.Abs(got-want) > tolerance {
		b.T.Errorf("at %v the joint is at %.7f, want %.7f ± %g", b.Now(), got, want, tolerance)
	}
}
