package preflight

import (
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"armd/internal/core"
	"armd/internal/rt"
)

const cpuFolder = "sys/devices/system/cpu/"

func (m *Machine) checkKernel(r *Report) {
	release := m.read("proc/sys/kernel/osrelease")
	if m.read("sys/kernel/realtime") == "1" || strings.Contains(m.read("proc/sys/kernel/version"), "PREEMPT_RT") {
		r.ok("real-time kernel", "%s is PREEMPT_RT", release)
		return
	}
	r.add("real-time kernel", Warning, release+" is not PREEMPT_RT, so the loop may wake milliseconds late",
		"apt install linux-image-rt-amd64 (or linux-image-rt-arm64), and reboot")
}

// checkRights tries what the core will ask for, with the rights of whoever runs the check.
func (m *Machine) checkRights(r *Report, settings rt.Settings) {
	lacking := Warning
	if settings.Required {
		lacking = Failed
	}
	if err := m.TryPriority(settings.Priority); err == nil {
		r.ok("scheduling", "SCHED_FIFO at priority %d is allowed", settings.Priority)
	} else if m.has("sys/fs/cgroup/cpu/cpu.rt_runtime_us") {
		r.add("scheduling", lacking, err.Error()+"; this kernel rations real time by control group",
			"give armd's control group a cpu.rt_runtime_us, or use a kernel without CONFIG_RT_GROUP_SCHED")
	} else {
		r.add("scheduling", lacking, err.Error(), core.PriorityRemedy)
	}

	if m.MayLockMemory() {
		r.ok("memory lock", "memory may be locked")
	} else {
		r.add("memory lock", lacking, "memory may not be locked", core.LockRemedy)
	}

	if settings.CPU >= 0 {
		if err := m.TryCPU(settings.CPU); err != nil {
			r.add("CPU", lacking, "the loop may not run on "+err.Error(), core.CPURemedy)
		}
	}
}

func (m *Machine) checkIsolation(r *Report, cpu int) {
	const check = "CPU isolation"
	isolated, online := cpuList(m.read(cpuFolder+"isolated")), cpuList(m.read(cpuFolder+"online"))
	isolate := func(cpu int) string {
		return fmt.Sprintf("add isolcpus=%d to the kernel's command line, and reboot", cpu)
	}
	switch {
	case slices.Contains(isolated, cpu):
		r.ok(check, "the loop has CPU %d to itself", cpu)
	case len(isolated) > 0:
		r.add(check, Warning, fmt.Sprintf("CPU %d is isolated, but the loop does not use it", isolated[0]),
			fmt.Sprintf("set cpu = %d in the cell's [loop]", isolated[0]))
	case len(online) < 2:
		r.add(check, Warning, "the loop shares the only CPU with everything else", "use a machine with two or more")
	case cpu > 0 && slices.Contains(online, cpu):
		r.add(check, Warning, fmt.Sprintf("the loop shares CPU %d with other work", cpu), isolate(cpu))
	default:
		last := slices.Max(online)
		r.add(check, Warning, "the loop has no CPU of its own", fmt.Sprintf("set cpu = %d in the cell's [loop], %s", last, isolate(last)))
	}
}

// checkGovernor looks at the loop's CPU, or at all if it may run on any.
func (m *Machine) checkGovernor(r *Report, cpu int) {
	const check = "CPU governor"
	which := "[0-9]*"
	if cpu >= 0 {
		which = strconv.Itoa(cpu)
	}
	files, _ := fs.Glob(m.Root, cpuFolder+"cpu"+which+"/cpufreq/scaling_governor")
	for _, file := range files {
		if governor := m.read("%s", file); governor != "performance" {
			r.add(check, Warning, fmt.Sprintf("%q changes the clock speed under the loop", governor),
				"add cpufreq.default_governor=performance to the kernel's command line, and reboot")
			return
		}
	}
	if len(files) == 0 {
		r.ok(check, "the kernel does not scale this machine's clock speed")
	} else {
		r.ok(check, "performance")
	}
}

// cpuList reads the kernel's way of writing a set of CPUs, such as "0,2-3".
func cpuList(text string) (cpus []int) {
	for part := range strings.SplitSeq(text, ",") {
		var first, last int
		if n, _ := fmt.Sscanf(part, "%d-%d", &first, &last); n > 0 {
			for cpu := first; cpu <= max(first, last); cpu++ {
				cpus = append(cpus, cpu)
			}
		}
	}
	return cpus
}
