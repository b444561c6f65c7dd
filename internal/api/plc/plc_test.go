package plc

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/simonvetter/modbus"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/control"
	"armd/internal/safety"
	"armd/internal/sim/rig"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
	"armd/internal/testkit"
)

const cellFile = `robot = "ur10"
[safety]
wiring = "none"
[safety.inputs]
go = "GO"
halt = "HALT"
bit0 = "BIT0"
bit1 = "BIT1"
[safety.outputs]
on = "ON"
busy = "BUSY"
alarm = "ALARM"
[plc]
modbus = "127.0.0.1:0"
allow = ["127.0.0.1", "10.1.0.0/16"]
programs = ["forever", "broken", "echo"]
[plc.inputs]
start = "go"
stop = "halt"
program = ["bit0", "bit1"]
[plc.outputs]
enabled = "on"
running = "busy"
fault = "alarm"
`

// A bench is a cell in virtual time, with the test as its PLC.
type bench struct {
	server
	t          *testing.T
	cell       *supervisor.Virtual
	connection string
	beating    bool
	beats      uint16
	status     *control.Status
}

func newBench(t *testing.T) *bench {
	t.Helper()
	b := &bench{t: t, connection: "127.0.0.1:1000", beating: true}
	cell, err := config.ParseCell("cell.toml", cellFile)
	b.must(err)
	b.cell, err = supervisor.NewVirtual(supervisor.VirtualOptions{Cell: cell, Attended: true, Observe: func(s *control.Status) {
		if b.PLC != nil {
			b.Watch(s)
		}
	}})
	b.must(err)
	b.server = New(b.cell.Supervisor, slog.New(slog.DiscardHandler)).newServer()
	for name, text := range map[string]string{
		"forever": "repeat forever\nmovel 0.6 0.2 0.6\nmovel 0.6 0.1 0.6\nend", "broken": "wait 10ms\nexpect fault", "echo": "wait 10ms",
	} {
		b.must(b.cell.SaveProgram(client, name, text))
	}
	b.run("mode auto")
	b.write(programRegister, 1)
	return b
}

func (b *bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) pass(span time.Duration) {
	for cycle := range span / time.Millisecond {
		if b.beating && cycle%50 == 0 {
			b.beats++
			b.write(heartbeatRegister, b.beats)
		}
		b.status, _ = b.cell.Step(b.t.Context())
	}
}

// run gives lines as somebody at the cell would.
func (b *bench) run(lines string) {
	b.t.Helper()
	script, err := interp.ParseScript(lines)
	b.must(err)
	job, err := b.cell.Start(b.t.Context(), supervisor.Command{Request: interp.Request{Client: api.Client{ID: "person"}, Script: script}})
	for b.must(err); !job.Ended(); {
		b.pass(time.Millisecond)
	}
	_, err = job.Wait()
	b.must(err)
	b.pass(5 * time.Millisecond)
}

func (b *bench) write(first uint16, values ...uint16) {
	b.t.Helper()
	_, err := b.HandleHoldingRegisters(&modbus.HoldingRegistersRequest{ClientAddr: b.connection, Addr: first, Quantity: uint16(len(values)), IsWrite: true, Args: values})
	b.must(err)
}

func (b *bench) set(first command, levels ...bool) {
	b.t.Helper()
	_, err := b.HandleCoils(&modbus.CoilsRequest{ClientAddr: b.connection, Addr: uint16(first), Quantity: uint16(len(levels)), IsWrite: true, Args: levels})
	b.must(err)
}

func (b *bench) pulse(commands ...command) {
	b.t.Helper()
	for _, c := range commands {
		b.set(c, false)
		b.set(c, true)
		b.pass(700 * time.Millisecond)
	}
}

// shows checks the discrete inputs that are on, by their names.
func (b *bench) shows(want string) {
	b.t.Helper()
	levels, err := b.HandleDiscreteInputs(&modbus.DiscreteInputsRequest{ClientAddr: b.connection, Quantity: uint16(safety.NumIndications)})
	b.must(err)
	var on []string
	for i, level := range levels {
		if level {
			on = append(on, safety.IndicationNames[i])
		}
	}
	if got := strings.Join(on, " "); got != want {
		b.t.Fatalf("the PLC sees %q, want %q; the status is %+v", got, want, b.cell.Status())
	}
}

func (b *bench) inputs() []uint16 {
	registers, err := b.HandleInputRegisters(&modbus.InputRegistersRequest{ClientAddr: b.connection, Quantity: numInputRegisters})
	b.must(err)
	return registers
}

func TestEveryCoilDoesItsJob(t *testing.T) {
	b := newBench(t)
	b.write(overrideRegister, 40)
	b.pulse(enable, start)
	b.shows("enabled running auto")
	status, registers := b.cell.Status(), b.inputs()
	z := math.Float32frombits(uint32(registers[poseRegisters+4])<<16 | uint32(registers[poseRegisters+5]))
	if !slices.Equal(registers[:4], []uint16{3, 0, 1, uint16(status.Program.Line)}) || z != float32(status.Position[2]) || status.Override != 0.4 {
		t.Errorf("the registers are %v for %+v", registers, status)
	}
	b.pulse(pause)
	b.shows("enabled paused auto")
	b.pulse(resume)
	b.shows("enabled running auto")
	b.run("sim estop on\nexpect fault\nsim estop off")
	if b.shows("paused fault auto"); !slices.Equal(b.inputs()[:3], []uint16{5, 1, 1}) {
		t.Errorf("after the emergency stop the registers begin %v", b.inputs()[:4])
	}
	b.pulse(reset, enable)
	b.shows("enabled paused auto")
	b.pulse(resume)
	b.shows("enabled running auto")
	b.pulse(stop)
	b.shows("enabled paused auto")
	b.write(programRegister, 2)
	b.pulse(start)
	b.shows("enabled auto failed")
	b.write(programRegister, 3)
	b.pulse(start, disable)
	b.shows("auto")
}

func TestCoilThatIsAlreadyOnStartsNothing(t *testing.T) {
	for name, before := range map[string]func(*bench){
		"after a restart": func(*bench) {},
		"through a reset": func(b *bench) {
			b.run("sim estop on\nexpect fault\nsim estop off")
			b.pulse(start, reset, enable)
		},
		"on a later connection": func(b *bench) {
			b.set(start, false)
			b.beating = false
			b.pass(2 * time.Second)
			b.connection, b.beating = "127.0.0.1:1001", true
			b.pass(time.Millisecond)
		},
		"with the enable": func(b *bench) {
			b.run("disable")
			b.set(start, false, false, false, false, false, false)
			b.set(start, true, false, false, false, false, true)
			b.pass(time.Second)
		},
		"with a stop": func(b *bench) { b.set(start, false, false); b.set(start, true, true) },
	} {
		b := newBench(t)
		b.pulse(enable)
		before(b)
		b.set(start, true)
		if b.pass(500 * time.Millisecond); b.status.Motion != 0 || b.status.Phase != safety.Ready {
			t.Errorf("%s: the arm is %v, after the motion %d", name, b.status.Phase, b.status.Motion)
		}
		b.pulse(start)
		b.shows("enabled running auto")
	}
}

func TestLostHeartbeatStopsTheProgramAndItsReturnStartsNothing(t *testing.T) {
	b := newBench(t)
	b.pulse(enable, start)
	b.beating = false
	b.pass(900 * time.Millisecond)
	b.shows("enabled running auto")
	if b.pass(105 * time.Millisecond); b.status.Phase == safety.Moving {
		t.Error("the arm goes on without the heartbeat")
	}
	b.pulse(resume)
	b.beating = true
	b.pass(time.Second)
	if b.shows("enabled paused auto failed"); !strings.Contains(b.cell.Status().ProgramError, "heartbeat") {
		t.Errorf("the program ended with %q", b.cell.Status().ProgramError)
	}
}

func TestInManualModeThePLCMayOnlyStop(t *testing.T) {
	b := newBench(t)
	b.run("mode manual")
	b.write(overrideRegister, 5)
	b.pulse(enable)
	b.shows("")
	b.run("enable\nmovej 1 -1 1 0 1 0 &")
	b.pulse(stop, start)
	if b.shows("enabled failed"); b.status.Phase != safety.Ready || b.status.Override != 1 {
		t.Errorf("the arm is %v at an override of %g", b.status.Phase, b.status.Override)
	}
}

func TestCommandThatCrossesAChangeToManualModeDoesNothing(t *testing.T) {
	for _, c := range []command{enable, start} {
		b := newBench(t)
		want := ""
		if c == start {
			b.pulse(enable)
			want = "enabled"
		}
		b.set(c, false)
		line, err := interp.ParseLine("mode manual")
		b.must(err)
		_, err = b.cell.Start(t.Context(), supervisor.Command{Request: interp.Request{Client: api.Client{ID: "person"}, Script: line}})
		b.must(err)
		b.set(c, true) // no status shows the new mode yet
		b.pass(700 * time.Millisecond)
		b.shows(want)
	}
}

func TestProgramOfThePLCEndsWhenItChoosesManualMode(t *testing.T) {
	b := newBench(t)
	b.must(b.cell.SaveProgram(client, "forever", "mode manual\nmovel 0.6 0.2 0.6"))
	b.pulse(enable)
	at := b.status.Target
	if b.pulse(start); b.status.Mode != safety.Manual || b.status.Target != at {
		t.Errorf("the PLC moved the arm in manual mode: %+v", b.cell.Status())
	}
}

func TestWiredLinesCommandAndTheCoreDrivesTheOutputs(t *testing.T) {
	b := newBench(t)
	b.beating = false
	outputs := func() [3]bool {
		return [3]bool{b.status.Outputs.Has(safety.General(0)), b.status.Outputs.Has(safety.General(1)), b.status.Outputs.Has(safety.General(2))}
	}
	b.run("enable\nsim input bit0 on\nsim input go on\nwait 100ms")
	if outputs() != [3]bool{true, true, false} || b.cell.Status().Program.Name != "forever" {
		t.Fatalf("the outputs are %v", outputs())
	}
	b.run("sim input halt on\nwait")
	b.run("sim input halt off\nsim input go off\nsim input go on\nwait 100ms")
	// The supervisor hears nothing of this cycle.
	b.cell.Rig.Apply(rig.EStop(true))
	was := outputs()
	if b.status = b.cell.Rig.Step(); !was[1] || outputs() != [3]bool{false, false, true} {
		t.Errorf("in the cycle of an emergency stop, the outputs go from %v to %v", was, outputs())
	}
}

func TestOnlyListedAddressesAndAddressesInTheTablesAreServed(t *testing.T) {
	b := newBench(t)
	for peer, want := range map[string]error{"10.1.2.3:9": nil, "[::ffff:127.0.0.1]:9": nil, "127.0.0.2:9": modbus.ErrProtocolError, "": modbus.ErrProtocolError} {
		if _, err := b.HandleCoils(&modbus.CoilsRequest{ClientAddr: peer, Quantity: 1}); !errors.Is(err, want) {
			t.Errorf("%q gets %v, want %v", peer, err, want)
		}
	}
	_, beyond := b.HandleCoils(&modbus.CoilsRequest{ClientAddr: b.connection, Addr: 6, Quantity: 2})
	_, tooFast := b.HandleHoldingRegisters(&modbus.HoldingRegistersRequest{ClientAddr: b.connection, Quantity: 3, IsWrite: true, Args: []uint16{3, 0, 101}})
	if !errors.Is(beyond, modbus.ErrIllegalDataAddress) || !errors.Is(tooFast, modbus.ErrIllegalDataValue) || b.program != 1 {
		t.Errorf("bad requests give %v and %v, and select program %d", beyond, tooFast, b.program)
	}
	if b.write(15, 9, 7, 8); !slices.Equal(b.cell.Registers().Read()[:3], []uint16{7, 8, 0}) {
		t.Errorf("the scripts' registers are %v", b.cell.Registers().Read())
	}
}

func TestEveryReasonHasANumberThatTheManualGives(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs/plc.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, reason := range safety.Reasons() {
		number := slices.Index(reasonNumbers, reason.String())
		if !strings.Contains(string(page), fmt.Sprintf(" %d `%s`", number, reason)) {
			t.Errorf("%s has the number %d: add it to the end of reasonNumbers, and to docs/plc.md", reason, number)
		}
	}
}
