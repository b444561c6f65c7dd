package dryrun

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"armd/internal/config"
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/sim"
	"armd/internal/testkit"
)

// TestMain lets the test program be a peer, which serves the simulated drives of the cell that it is given.
func TestMain(m *testing.M) {
	if len(os.Args) == 3 && os.Args[1] == "peer" {
		serve(os.Args[2])
		return
	}
	os.Exit(m.Run())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func serve(path string) {
	cell := must(config.LoadCell(path))
	world := must(sim.NewWorld(cell.Robot, &cell.Drives, kin.NewChain(cell.Robot).WorkingPose()))
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		words := strings.Fields(lines.Text())
		var sent drives.Sent
		var received drives.Received
		for _, word := range words[1:] {
			bus, frame, _ := strings.Cut(word, ":")
			sent[must(strconv.Atoi(bus))].Add(must(drives.ParseFrame(frame)))
		}
		world.Transmit(&sent)
		world.Advance(must(time.ParseDuration(words[0]+"s")) + cell.Drives.Period)
		world.Receive(&received)
		var answer string
		for bus := range received {
			for _, f := range received[bus].Frames[:received[bus].N] {
				answer += fmt.Sprintf("%d:%s ", bus, f)
			}
		}
		fmt.Println(answer)
	}
}

func run(t *testing.T, peer, script string, timeout time.Duration) (results, messages string, err error) {
	t.Helper()
	path := testkit.Root(t) + "/configs/vcan.toml"
	peer = strings.ReplaceAll(peer, "DRIVES", fmt.Sprintf("%q peer %q", os.Args[0], path))
	var out, notes strings.Builder
	o := Options{Cell: must(config.LoadCell(path)), Name: "test", Script: script, Peer: peer, PeerTimeout: timeout}
	err = Run(t.Context(), o, &out, &notes)
	return out.String(), notes.String(), err
}

func TestAPeerGivesTheSameRunAsTheSimulatedDrives(t *testing.T) {
	const script = "enable\njog joint 2 10deg/s by 1deg\ntry sim estop on\nexpect fault estop"
	want, _, wantErr := run(t, "", script, 0)
	got, messages, err := run(t, "DRIVES; echo finished >&2", script, 0)
	if got != want || err != nil || wantErr != nil {
		t.Errorf("the peer gives %q, %v; want %q, %v", got, err, want, wantErr)
	}
	testkit.WantText(t, messages, "finished")
}

func TestAPeerThatMisbehavesEndsTheRun(t *testing.T) {
	answering := func(text string) string { return "while read l; do printf '" + text + "\\n'; done" }
	for peer, want := range map[string]string{
		"exit 3":                       "at 0.001 s the peer ended before the script was done, with exit status 3",
		"read l; echo; kill -9 $$":     "the peer ended before the script was done, with signal: killed",
		"no-such-peer":                 "exit status 127",
		"cat":                          `answered "0.001", which is not BUS:FRAME`,
		answering("2:181#00"):          "buses count from 0 to 1",
		answering("0:181#0"):           "pairs of hex digits",
		answering("\\n"):               "answered one line with several",
		"head -c 70000 /dev/zero; cat": "more than 65536 bytes",
		"DRIVES; exit 4":               "exit status 4 after the script was done",
	} {
		_, _, err := run(t, peer, "wait 10ms", 0)
		testkit.WantError(t, err, want)
	}
	_, _, err := run(t, "sleep 600", "", 100*time.Millisecond)
	testkit.WantError(t, err, "did not answer within 100ms")
	_, _, err = run(t, "DRIVES", "sim drive 1 mute\nwait 10ms", 0)
	testkit.WantError(t, err, "a sim line cannot reach the drives")
}
