package preflight

import (
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// checkInterrupts finds the kernel threads that carry a real interface's frames. They are named after whatever
// has the interrupt, which for an adapter on USB or SPI is not the interface.
func (m *Machine) checkInterrupts(r *Report, name string) {
	const check = "interrupt"
	target, err := fs.ReadLink(m.Root, "sys/class/net/"+name)
	if err != nil {
		return
	}
	device := path.Dir(path.Dir(path.Join("sys/class/net", target)))
	driver, _ := fs.ReadLink(m.Root, device+"/driver")
	if serial := strings.HasSuffix(device, "/virtual"); serial || path.Base(driver) == "mcp251x" {
		kind := "an MCP2515"
		if serial {
			kind = "a serial adapter"
		}
		r.add(check, Warning, fmt.Sprintf("%s is %s, whose frames are sent by an ordinary kernel worker that any busy program can delay", name, kind),
			`measure it with "armd bustest", and prefer an adapter with a driver such as gs_usb or mcp251xfd`)
	}
	numbers := m.interruptsOf(name, device)
	threads := m.threadsOf(numbers)
	for _, t := range threads {
		raise := fmt.Sprintf("chrt -f -p 85 %s", t.pid)
		if t.priority == 0 {
			r.add(check, Warning, fmt.Sprintf("%s is served by the thread %s, which has no real-time priority", name, t.name), raise)
		} else {
			r.ok(check, "%s is served by the thread %s at priority %d; if other real-time work runs here: %s", name, t.name, t.priority, raise)
		}
	}
	if len(threads) == 0 && len(numbers) > 0 {
		r.ok(check, "%s has interrupt %s, which needs no thread on this kernel", name, strings.Join(numbers, ", "))
	}
}

// interruptsOf gives the interrupts of a device, or else of the nearest one above it that has any.
func (m *Machine) interruptsOf(name, device string) (numbers []string) {
	handlers, _ := fs.Glob(m.Root, "sys/kernel/irq/*/actions")
	for ; strings.HasPrefix(device, "sys/devices/") && numbers == nil; device = path.Dir(device) {
		for _, file := range handlers {
			// Such as "can0", "spi0.0" and "xhci-hcd:usb1".
			words := strings.FieldsFunc(m.read("%s", file), func(r rune) bool { return r == ',' || r == ':' || r == ' ' })
			if slices.Contains(words, name) || slices.Contains(words, path.Base(device)) {
				numbers = append(numbers, path.Base(path.Dir(file)))
			}
		}
		vectors, _ := fs.ReadDir(m.Root, device+"/msi_irqs")
		for _, vector := range vectors {
			numbers = append(numbers, vector.Name())
		}
		if line := m.read("%s/irq", device); numbers == nil && line != "" && line != "0" {
			numbers = []string{line}
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

type thread struct {
	pid, name string
	priority  int // 0 unless it is scheduled in real time
}

var interruptThread = regexp.MustCompile(`^(\d+) \((irq/(\d+)-.*)\) (.*)$`)

func (m *Machine) threadsOf(interrupts []string) (threads []thread) {
	const priorityField = 37 // rt_priority, counted from the field after the name
	files, _ := fs.Glob(m.Root, "proc/[0-9]*/stat")
	for _, file := range files {
		if stat := interruptThread.FindStringSubmatch(m.read("%s", file)); stat != nil && slices.Contains(interrupts, stat[3]) {
			t := thread{pid: stat[1], name: stat[2]}
			if fields := strings.Fields(stat[4]); len(fields) > priorityField {
				t.priority, _ = strconv.Atoi(fields[priorityField])
			}
			threads = append(threads, t)
		}
	}
	return threads
}
