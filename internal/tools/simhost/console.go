package simhost

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"armd/internal/script"
	"armd/internal/sim"
	"armd/internal/supervisor/interp"
)

// Converse answers each line of in with one line: "ok" to a sim line, a Snapshot to "show", or "error: " and the cause.
// It returns when in ends or out fails; the drives go on.
func (h *Host) Converse(in io.Reader, out io.Writer) {
	lines := bufio.NewScanner(in)
	for lines.Scan() {
		answer, err := h.answer(lines.Text())
		if err != nil {
			answer = "error: " + err.Error()
		}
		if _, err := fmt.Fprintln(out, answer); err != nil {
			return
		}
	}
	if err := lines.Err(); err != nil {
		h.Warn(fmt.Sprintf("no more lines are taken from stdin: %v", err))
	}
}

func (h *Host) answer(line string) (string, error) {
	if command, _, _ := strings.Cut(line, "#"); strings.EqualFold(strings.Trim(command, "\uFEFF \t"), "show") {
		return h.show()
	}
	lines, errs := interp.Parse(line)
	switch {
	case len(errs) > 0:
		return "", errors.New(errs[0].Message)
	case len(lines) == 0:
		return "ok", nil
	}
	fault, ok := lines[0].Statement.(script.SimFault)
	if !ok {
		return "", errors.New(`the drives take "sim drive …", "sim bus …" and "show"; other lines are for the daemon, demo or dryrun`)
	}
	return "ok", h.cause(fault)
}

func (h *Host) cause(fault script.SimFault) error {
	action, err := interp.PlantAction(h.Cell, fault)
	if err != nil {
		return err
	}
	if action.Kind == sim.BusDown || action.Kind == sim.BusBlock {
		return errors.New(`the master's interface is not simulated here; use "ip link set INTERFACE down", or "sim bus off"`)
	}
	var done bool
	if err := h.between(func() { done = h.bridge.Apply(action) }); err != nil || done {
		return err
	}
	return errors.New("this kind of drive cannot do that, or the value is out of range")
}

func (h *Host) show() (string, error) {
	snapshot := Snapshot{Joints: make([]Joint, len(h.Cell.Robot.Joints))}
	if err := h.between(func() { snapshot.Take(h.bridge.World) }); err != nil {
		return "", err
	}
	text, err := json.Marshal(snapshot)
	return string(text), err
}
