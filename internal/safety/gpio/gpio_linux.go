package gpio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/warthog618/go-gpiocdev"
	"github.com/warthog618/go-gpiocdev/uapi"

	"armd/internal/rt"
	"armd/internal/safety"
)

// The kernel's GPIO_V2_LINE_GET_VALUES_IOCTL and GPIO_V2_LINE_SET_VALUES_IOCTL.
// The library's own calls take a lock and enter the Go scheduler, which the core must not.
const (
	getValues = 0xC010B40E
	setValues = 0xC010B40F
)

// A Port holds a cell's lines. Read and Write run in the core: they make one
// ioctl for each chip, and do not allocate. With no wiring they do nothing.
type Port struct {
	inputs, outputs []*bank
}

// A bank is the inputs, or the outputs, of one chip.
type bank struct {
	chip   string
	pins   []safety.Pin // with their offsets found
	file   *os.File     // of the request; nil until that is granted
	fd     uintptr
	values uapi.LineValues
}

// Open requests every line of the wiring. Outputs start inactive.
func Open(w *safety.Wiring) (*Port, error) {
	p, err := find(w)
	if err != nil {
		return nil, err
	}
	for _, b := range p.inputs {
		err = errors.Join(err, b.request(inputFlags))
	}
	for _, b := range p.outputs {
		err = errors.Join(err, b.request(outputFlags))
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
		if rt.Ioctl(b.fd, getValues, &b.values) != 0 {
			return 0, false
		}
		for i := range b.pins {
			levels = levels.With(b.pins[i].Bit, b.values.Get(i) != 0)
		}
	}
	return levels, true
}

// Write sets the outputs, and returns false if a write failed.
func (p *Port) Write(levels safety.Levels) (ok bool) {
	ok = true
	for _, b := range p.outputs {
		ok = b.write(levels) && ok
	}
	return ok
}

func (b *bank) write(levels safety.Levels) bool {
	b.values.Bits = 0
	for i := range b.pins {
		if levels.Has(b.pins[i].Bit) {
			b.values.Bits |= 1 << i
		}
	}
	return rt.Ioctl(b.fd, setValues, &b.values) == 0
}

// Close makes every output inactive, which closes the brakes and withdraws the
// permit, and gives the lines back.
func (p *Port) Close() error {
	var err error
	for _, b := range p.outputs {
		if b.file != nil && !b.write(0) {
			err = fmt.Errorf("the outputs of %s could not be turned off", b.chip)
		}
	}
	for _, b := range slices.Concat(p.outputs, p.inputs) {
		if b.file != nil {
			err = errors.Join(err, b.file.Close())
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
		b.pins = append(b.pins, pin)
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
	defer chip.Close()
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
	defer chip.Close()
	info, err := chip.LineInfo(pin.Line.Offset)
	if err != nil {
		return fmt.Errorf("%s: %s has lines 0 to %d, and no line %d", pin.Role, pin.Line.Chip, chip.Lines()-1, pin.Line.Offset)
	}
	if info.Used {
		return fmt.Errorf("%s: GPIO line %s is in use by %q; stop that, or choose another line", pin.Role, pin.Line, info.Consumer)
	}
	return nil
}

func (b *bank) request(flagsOf func(safety.Line) uapi.LineFlag) error {
	chip, err := os.Open(filepath.Join("/dev", filepath.Base(b.chip)))
	if err != nil {
		return err
	}
	defer chip.Close()
	request := b.lineRequest(flagsOf)
	if err := uapi.GetLine(chip.Fd(), &request); err != nil {
		return fmt.Errorf("GPIO lines %v of %s: %w; check that no line is named twice, and that the chip has the bias asked for",
			request.Offsets[:request.Lines], b.chip, err)
	}
	b.fd, b.values.Mask = uintptr(request.Fd), uapi.NewLineBitMask(len(b.pins))
	b.file = os.NewFile(b.fd, b.chip)
	return nil
}

// lineRequest groups the lines by their flags, of which there are fewer kinds
// than the ten attributes that a request may have.
func (b *bank) lineRequest(flagsOf func(safety.Line) uapi.LineFlag) uapi.LineRequest {
	request := uapi.LineRequest{Lines: uint32(len(b.pins))}
	copy(request.Consumer[:], "armd")
	groups := map[uapi.LineFlag]uapi.LineBitmap{}
	for i, pin := range b.pins {
		request.Offsets[i] = uint32(pin.Line.Offset)
		groups[flagsOf(pin.Line)] |= 1 << i
	}
	for flags, lines := range groups {
		request.Config.AddAttribute(uapi.LineConfigAttribute{Attr: flags.Encode(), Mask: lines})
	}
	return request
}

func inputFlags(line safety.Line) uapi.LineFlag {
	flags := uapi.LineFlagInput | polarity(line)
	switch {
	case line.Bias == safety.PullUp, line.Bias == safety.PullInactive && line.ActiveLow:
		flags |= uapi.LineFlagBiasPullUp
	case line.Bias == safety.PullDown, line.Bias == safety.PullInactive:
		flags |= uapi.LineFlagBiasPullDown
	case line.Bias == safety.NoBias:
		flags |= uapi.LineFlagBiasDisabled
	}
	return flags
}

func outputFlags(line safety.Line) uapi.LineFlag { return uapi.LineFlagOutput | polarity(line) }

func polarity(line safety.Line) uapi.LineFlag {
	if line.ActiveLow {
		return uapi.LineFlagActiveLow
	}
	return 0
}
