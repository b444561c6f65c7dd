package canopen

import (
	"encoding/hex"
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"

	"armd/internal/drives"
)

// dialogue is a port that holds a client to a script: lines of candump's form, of which those for
// node 3's request identifier are expected from the client and the others are given to it.
type dialogue struct {
	t     *testing.T
	lines []string
}

func (d *dialogue) Send(f drives.Frame) error {
	if len(d.lines) == 0 || f.String() != d.lines[0] {
		d.t.Fatalf("sent %v, with %v to come", f, d.lines)
	}
	d.lines = d.lines[1:]
	return nil
}

func (d *dialogue) Receive(time.Duration) (f drives.Frame, ok bool, err error) {
	if len(d.lines) == 0 || strings.HasPrefix(d.lines[0], "603#") {
		return f, false, nil
	}
	idText, data, _ := strings.Cut(d.lines[0], "#")
	d.lines = d.lines[1:]
	id, _ := strconv.ParseUint(idText, 16, 32)
	n, err := hex.Decode(f.Data[:], []byte(data))
	f.ID, f.Len = uint32(id), uint8(n)
	return f, true, err
}

func TestTransfers(t *testing.T) {
	const ask = "603#4008100000000000 "
	for name, c := range map[string]struct {
		script, write, read string
		err                 error
	}{
		"a short read":             {script: ask + "583#4B08100037060000", read: "\x37\x06"},
		"a read of unstated size":  {script: ask + "583#4208100001020304", read: "\x01\x02\x03\x04"},
		"others' and late answers": {script: ask + "584#4F08100009000000 583#4F41600009000000 583#4F0810 583#4F08100007000000", read: "\x07"},
		"a segmented read": {
			script: ask + "583#4108100009000000 603#6000000000000000 583#0061626364656667 603#7000000000000000 583#1B68690000000000",
			read:   "abcdefghi",
		},
		"a wrong toggle": {script: ask + "583#4108100009000000 603#6000000000000000 583#1061626364656667 603#8008100000000305", err: AbortToggle},
		"an abort":       {script: ask + "583#8008100000000206", err: AbortNoObject},
		"silence":        {script: ask, err: AbortTimeout},
		"a short write":  {script: "603#2B08100034120000 583#6008100000000000", write: "\x34\x12"},
		"a segmented write": {
			script: "603#2108100009000000 583#6008100000000000 603#0061626364656667 583#2000000000000000 603#1B68690000000000 583#3000000000000000",
			write:  "abcdefghi",
		},
	} {
		t.Run(name, func(t *testing.T) {
			port := &dialogue{t, strings.Fields(c.script)}
			client := Client{Port: port, Node: 3, Timeout: time.Hour}
			var data []byte
			var err error
			if c.write != "" {
				err = client.Write(DeviceName, []byte(c.write))
			} else {
				data, err = client.Read(DeviceName)
			}
			if string(data) != c.read || !errors.Is(err, c.err) || len(port.lines) > 0 {
				t.Errorf("got %q and %v, with %v to come", data, err, port.lines)
			}
		})
	}
}
