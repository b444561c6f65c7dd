//go:build hil

package hil

import (
	"testing"

	"armd/internal/drives"
	"armd/internal/drives/socketcan"
)

func TestGuestASocketHearsAnAdapterThatIsPluggedBackIn(t *testing.T) {
	const name = "vcanplug"
	plug := func() { execute(t, "ip", "link", "add", name, "up", "type", "vcan") }
	unplug := func() { execute(t, "ip", "link", "delete", name) }
	open := func() *socketcan.Socket {
		socket, err := socketcan.Open(name)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { socket.Close() })
		return socket
	}
	plug()
	socket := open()
	unplug()
	var in drives.Inbox
	if socket.Receive(&in); !in.Down {
		t.Error("an interface that is gone is not reported as down")
	}

	plug()
	defer unplug()
	drive, bootUp := open(), drives.Frame{ID: 0x701, Len: 1}
	var out drives.Outbox
	out.Add(bootUp)
	eventually(t, "a frame from the new interface", func() bool {
		drive.Send(&out)
		socket.Receive(&in)
		return !in.Down && in.N > 0 && in.Frames[0] == bootUp
	})
}
