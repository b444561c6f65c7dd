// Package gpio connects the safety wiring to the kernel's GPIO character devices.
package gpio

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"

	"github.com/warthog618/go-gpiocdev"

	"armd/internal/safety"
)

// A Port holds a cell's lines. Read and Write run in the core: they make one
// ioctl for each chip, and do not allocate. With no wiring they do nothing.
type Port struct {
	inputs, outputs []*bank
}

// lines is the part of gpiocdev.Lines that a bank uses.
type lines interface {
	Values([]int) error
	SetValues([]int) error
	Close() error
}

// A bank is the inputs, or the outputs, of one chip.
type bank struct {
	chip   string
	pins   []safety.Pin // with their offsets found
	values []int
	lines  lines
}

// Open requests every line of the wiring. Outputs start inactive.
func Open(w *safety.Wiring) (*Port, error) {
	p, err := find(w)
	if err != nil {
		return nil, err
	}
	for _, b := range p.inputs {
		err = errors.Join(err, b.request(gpiocdev.AsInput, inputOptions))
	}
	for _, b := range p.outputs {
		err = errors.Join(err, b.request(gpiocdev.AsOutput(b.values...), outputOptions))
	}
	if err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// Check reports whether a line exists and is free, without requesting it.
func Check(pin safety.Pin) error {
	pin, err := locate(pin)
	if err != nil {
		return err
	}
	return checkFree(pin)
}

// Read returns the input levels, and false if a read failed.
func (p *Port) Read() (levels safety.Levels, ok bool) {
	for _, b := range p.inputs {
		if b.lines.Values(b.values) != nil {
			return 0, false
		}
		for i := range b.pins {
			levels = levels.With(b.pins[i].Bit, b.values[i] != 0)
		}
	}
	return levels, true
}

// Write sets the outputs, and returns false if a write failed.
func (p *Port) Write(levels safety.Levels) (ok bool) {
	ok = true
	for _, b := range p.outputs {
		for i := range b.pins {
			b.values[i] = 0
			if levels.Has(b.pins[i].Bit) {
				b.values[i] = 1
			}
		}
		ok = b.lines.SetValues(b.values) == nil && ok
	}
	return ok
}

// Close makes every output inactive, which closes the brakes and withdraws the
// permit, and gives the lines back.
func (p *Port) Close() error {
	var err error
	for _, b := range p.outputs {
		if b.lines != nil {
			clear(b.values)
			err = errors.Join(err, b.lines.SetValues(b.values), b.lines.Close())
		}
	}
	for _, b := range p.inputs {
		if b.lines != nil {
			err = errors.Join(err, b.lines.Close())
		}
	}
	return err
}

func find(w *safety.Wiring) (*Port, error) {
	inputs, inputErr := banks(w.InputPins())
	outputs, outputErr := banks(w.OutputPins())
	return &Port{inputs, outputs}, errors.Join(inputErr, outputErr)
}

// banks finds the pins and groups them by chip.
func banks(pins []safety.Pin) ([]*bank, error) {
	var all []*bank
	byChip := map[string]*bank{}
	for _, pin := range pins {
		pin, err := locate(pin)
		if err == nil {
			err = checkFree(pin)
		}
		if err != nil {
			return nil, err
		}
		b := byChip[pin.Line.Chip]
		if b == nil {
			b = &bank{chip: pin.Line.Chip}
			byChip[b.chip] = b
			all = append(all, b)
		}
		b.pins, b.values = append(b.pins, pin), append(b.values, 0)
	}
	return all, nil
}

// locate fills in the chip and offset of a line that is given by name. Names
// need not be unique, and a guess could watch the wrong wire.
func locate(pin safety.Pin) (safety.Pin, error) {
	if pin.Line.Name == "" {
		return pin, nil
	}
	var found []safety.Line
	for _, name := range gpiocdev.Chips() {
		found = append(found, linesNamed(name, pin.Line.Name)...)
	}
	switch len(found) {
	case 0:
		return pin, fmt.Errorf("%s: no GPIO line that this user may open is named %s; gpioinfo lists the names", pin.Role, pin.Line)
	case 1:
		pin.Line.Chip, pin.Line.Offset = found[0].Chip, found[0].Offset
		return pin, nil
	default:
		return pin, fmt.Errorf("%s: GPIO lines %s and %s are both named %s; give the chip and offset", pin.Role, found[0], found[1], pin.Line)
	}
}

func linesNamed(chipName, name string) []safety.Line {
	chip, err := gpiocdev.NewChip(chipName)
	if err != nil {
		return nil
	}
	defer chip.Close() //nolint:errcheck // It was only read.
	var found []safety.Line
	for offset := range chip.Lines() {
		if info, err := chip.LineInfo(offset); err == nil && info.Name == name {
			found = append(found, safety.Line{Chip: chipName, Offset: offset})
		}
	}
	return found
}

func checkFree(pin safety.Pin) error {
	chip, err := gpiocdev.NewChip(pin.Line.Chip)
	if errors.Is(err, fs.ErrPermission) {
		return fmt.Errorf("%s: this user may not open %s; grant it with a udev rule", pin.Role, pin.Line.Chip)
	}
	if err != nil {
		return fmt.Errorf("%s: GPIO chip %s: %w; gpiodetect lists the chips", pin.Role, pin.Line.Chip, err)
	}
	defer chip.Close() //nolint:errcheck // It was only read.
	info, err := chip.LineInfo(pin.Line.Offset)
	if err != nil {
		return fmt.Errorf("%s: %s has lines 0 to %d, and no line %d", pin.Role, pin.Line.Chip, chip.Lines()-1, pin.Line.Offset)
	}
	if info.Used {
		return fmt.Errorf("%s: GPIO line %s is in use by %q; stop that, or choose another line", pin.Role, pin.Line, info.Consumer)
	}
	return nil
}

func (b *bank) request(direction gpiocdev.LineReqOption, configure func(safety.Line) []gpiocdev.SubsetLineConfigOption) error {
	options := []gpiocdev.LineReqOption{gpiocdev.WithConsumer("armd"), direction}
	var offsets []int
	for _, pin := range b.pins {
		offsets = append(offsets, pin.Line.Offset)
		options = append(options, gpiocdev.WithLines([]int{pin.Line.Offset}, configure(pin.Line)...))
	}
	requested, err := gpiocdev.RequestLines(b.chip, offsets, options...)
	if errors.Is(err, syscall.EBUSY) {
		return fmt.Errorf("GPIO lines %v of %s: one is in use, or the cell names it twice", offsets, b.chip)
	}
	if err != nil {
		return fmt.Errorf("GPIO lines %v of %s: %w", offsets, b.chip, err)
	}
	b.lines = requested
	return nil
}

func inputOptions(line safety.Line) []gpiocdev.SubsetLineConfigOption {
	bias := gpiocdev.WithBiasAsIs
	switch {
	case line.Bias == safety.PullUp, line.Bias == safety.PullInactive && line.ActiveLow:
		bias = gpiocdev.WithPullUp
	case line.Bias == safety.PullDown, line.Bias == safety.PullInactive:
		bias = gpiocdev.WithPullDown
	case line.Bias == safety.NoBias:
		bias = gpiocdev.WithBiasDisabled
	}
	return []gpiocdev.SubsetLineConfigOption{gpiocdev.AsInput, gpiocdev.LevelOption(line.ActiveLow), bias}
}

func outputOptions(line safety.Line) []gpiocdev.SubsetLineConfigOption {
	return []gpiocdev.SubsetLineConfigOption{gpiocdev.AsOutput(0), gpiocdev.LevelOption(line.ActiveLow)}
}
