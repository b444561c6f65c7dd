// Package commission helps with the first day of an arm: it finds the drives on a bus, writes a first cell file,
// and checks a cell against the vendors' device files. Nothing here runs in the core.
package commission

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
	"armd/internal/drives/cia402"
	"armd/internal/drives/eds"
	"armd/internal/drives/protocols"
	"armd/internal/format/text"
)

// Severity says what a finding means for the cell.
type Severity uint8

// The severities.
const (
	Fine Severity = iota
	Warning
	Refusal
)

// Finding is one result of a check.
type Finding struct {
	Severity Severity
	Text     string // names the drive
	Remedy   string // empty if it is Fine
}

// CheckDevices tells whether each drive that names a device file can do what the cell asks. It rehearses
// the master's real set-up against the file, and needs no bus.
func CheckDevices(cfg *drives.Config) []Finding {
	var findings []Finding
	for joint, d := range cfg.Drives {
		if d.DeviceFile != "" {
			findings = append(findings, checkDevice(cfg, joint)...)
		}
	}
	return findings
}

func checkDevice(cfg *drives.Config, joint int) []Finding {
	d := &cfg.Drives[joint]
	file, err := readDeviceFile(d.DeviceFile)
	if err != nil {
		return []Finding{{Refusal, fmt.Sprintf("%s: %v", cfg.Name(joint), err), "give device_file the vendor's EDS or DCF, relative to the cell file"}}
	}
	name := filepath.Base(d.DeviceFile)
	r := cia402.Rehearse(cfg, joint, &sheet{file: file, node: d.Node, written: map[canopen.Object]uint32{}})
	if r.Problem.Code != drives.OK {
		text := strings.TrimSuffix(protocols.Describe(cfg, r.Problem), ", then reset")
		at := strings.LastIndex(text, ": ") // a description ends with its way out
		return []Finding{{Refusal, fmt.Sprintf("going by %s, %s", name, text[:at]), text[at+2:]}}
	}
	fine := fmt.Sprintf("%s: going by %s, it can run in mode %q", cfg.Name(joint), name, d.Variant)
	if len(r.Unknown) > 0 {
		fine += fmt.Sprintf("; the file has no value for %s, which armd will read from the drive", strings.Trim(fmt.Sprint(r.Unknown), "[]"))
	}
	findings := []Finding{{Fine, fine, ""}}
	for _, warning := range protocols.Warnings(cfg, joint, r.Skipped&^cia402.PreventsHoming) {
		findings = append(findings, Finding{Warning, warning, "armd runs all the same; see the drive's manual for what it then does"})
	}
	severity := Refusal
	if slices.Contains(r.Unknown, cia402.SpeedUnit) {
		severity = Warning // the drive itself may tell
	}
	for _, warning := range protocols.Warnings(cfg, joint, r.Skipped&cia402.PreventsHoming) {
		at := strings.LastIndex(warning, ": ")
		findings = append(findings, Finding{severity, warning[:at], warning[at+2:]})
	}
	return findings
}

func readDeviceFile(path string) (*eds.File, error) {
	contents, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return eds.Parse(path, contents)
}

// sheet answers SDO transfers as the drive in a device file would.
type sheet struct {
	file    *eds.File
	node    uint8
	written map[canopen.Object]uint32
}

func (s *sheet) find(o canopen.Object) (*eds.Object, canopen.Abort) {
	switch found := s.file.Find(o.Index, o.Sub); {
	case found != nil:
		return found, 0
	case s.file.Find(o.Index, 0) != nil:
		return nil, canopen.AbortNoSub
	}
	return nil, canopen.AbortNoObject
}

func (s *sheet) Read(o canopen.Object) (uint32, canopen.Abort) {
	found, abort := s.find(o)
	switch {
	case abort != 0:
		return 0, abort
	case !found.Access.Readable():
		return 0, canopen.AbortWriteOnly
	case o == cia402.ModeDisplay:
		o = cia402.ModeRequest
	}
	if value, ok := s.written[o]; ok {
		return value, 0
	}
	if !found.Value().Given {
		return 0, canopen.AbortNoData
	}
	return uint32(found.Value().For(s.node)), 0
}

func (s *sheet) Write(o canopen.Object, size uint8, value uint32) canopen.Abort {
	found, abort := s.find(o)
	switch {
	case abort != 0:
		return abort
	case !found.Access.Writable():
		return canopen.AbortReadOnly
	case found.Type.Size() != 0 && found.Type.Size() != int(size):
		return canopen.AbortSize
	case (o.Index == canopen.RPDOMap.Index || o.Index == canopen.TPDOMap.Index) && o.Sub > 0:
		if mapped := s.file.Find(uint16(value>>16), uint8(value>>8)); mapped == nil || !mapped.Mappable {
			return canopen.AbortUnmappable
		}
	}
	if abort := s.checkLimits(found, value); abort != 0 {
		return abort
	}
	s.written[o] = value
	return 0
}

func (s *sheet) checkLimits(o *eds.Object, value uint32) canopen.Abort {
	number := int64(value)
	if unused := 32 - 8*o.Type.Size(); o.Type.Signed() && unused >= 0 {
		number = int64(int32(value<<unused) >> unused)
	}
	switch {
	case o.Type.Real():
	case o.Index == canopen.HeartbeatConsumer.Index:
		// It packs a node id above a time, and some files give the limits of the time alone.
	case o.Low.Given && number < o.Low.For(s.node):
		return canopen.AbortTooLow
	case o.High.Given && number > o.High.For(s.node):
		return canopen.AbortTooHigh
	}
	return 0
}
