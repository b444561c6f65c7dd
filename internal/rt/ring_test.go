package rt

import (
	"os"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"pgregory.net/rapid"
)

type message struct {
	Serial uint64
	Flags  [3]bool
	Echo   uint64
}

func ringEnds(t *testing.T, capacity int) (file *os.File, writer, reader *Ring[message]) {
	t.Helper()
	file, err := NewRingFile[message]("test", capacity)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	end := func() *Ring[message] {
		ring, err := MapRing[message](file)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = ring.Close() })
		return ring
	}
	return file, end(), end()
}

func TestRingDeliversWholeValuesInOrder(t *testing.T) {
	const total = 50_000
	_, writer, reader := ringEnds(t, 257)
	go func() {
		for serial := uint64(0); serial < total; serial++ {
			for !writer.Push(&message{Serial: serial, Echo: ^serial}) {
				runtime.Gosched()
			}
		}
	}()
	var got message
	for serial := uint64(0); serial < total; serial++ {
		for !reader.Pop(&got) {
			runtime.Gosched()
		}
		if got.Serial != serial || got.Echo != ^serial {
			t.Errorf("value %d arrived as %+v", serial, got)
		}
	}
}

func TestFullRingRefusesAndKeepsWhatItHas(t *testing.T) {
	_, writer, reader := ringEnds(t, 2)
	for serial, want := range []bool{true, true, false} {
		if got := writer.Push(&message{Serial: uint64(serial)}); got != want {
			t.Errorf("push %d = %v", serial, got)
		}
	}
	var got message
	if !reader.Pop(&got) || got.Serial != 0 || writer.Unread() != 1 {
		t.Errorf("popped %+v, leaving %d", got, writer.Unread())
	}
	if n := testing.AllocsPerRun(10, func() { writer.Push(&got); reader.Pop(&got) }); n != 0 {
		t.Errorf("the ring allocates %v times", n)
	}
}

func TestRingSurvivesAnyContent(t *testing.T) {
	const capacity = 4
	_, writer, reader := ringEnds(t, capacity)
	rapid.Check(t, func(t *rapid.T) {
		copy(writer.memory, rapid.SliceOfN(rapid.Byte(), len(writer.memory), len(writer.memory)).Draw(t, "memory"))
		claimed := rapid.Uint64().Draw(t, "claimed")
		writer.header.written.Store(reader.position + claimed)
		var got message
		popped := uint64(0)
		for ; reader.Pop(&got); popped++ {
			if raw := *(*[3]byte)(unsafe.Pointer(&got.Flags)); max(raw[0], raw[1], raw[2]) > 1 {
				t.Fatalf("bools arrived as %v", raw)
			}
		}
		if claimed > capacity {
			claimed = 0
		}
		if popped != claimed {
			t.Fatalf("popped %d values, want %d", popped, claimed)
		}
		writer.Push(&got)
	})
}

func TestRingRefusesWhatItCannotTrust(t *testing.T) {
	file, _, _ := ringEnds(t, 4)
	if file.Truncate(0) == nil {
		t.Error("the ring could be shrunk under its reader")
	}
	if _, err := MapRing[struct{ Names [2]string }](file); err == nil || !strings.Contains(err.Error(), "pointer") {
		t.Errorf("a type with pointers: %v", err)
	}
	if _, err := MapRing[[7]uint64](file); err == nil {
		t.Error("a ring of another type was mapped")
	}
	plain, err := os.CreateTemp(t.TempDir(), "ring")
	if err != nil {
		t.Fatal(err)
	}
	defer plain.Close()
	if _, err := MapRing[message](plain); err == nil {
		t.Error("an unsealed file was mapped")
	}
}
