package daemon

import (
	"os"
	"sync/atomic"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// A notifier keeps systemd informed, from a goroutine of its own: a notify socket
// that is full must not hold up the supervisor. Outside systemd it does nothing.
type notifier struct {
	cycles   atomic.Uint64
	status   atomic.Pointer[string]
	changed  chan struct{}
	stopping chan struct{}
	done     chan struct{}
}

func newNotifier() *notifier {
	return &notifier{changed: make(chan struct{}, 1), stopping: make(chan struct{}), done: make(chan struct{})}
}

func (n *notifier) sawCycle(count uint64) { n.cycles.Store(count) }

func (n *notifier) setStatus(text string) {
	n.status.Store(new(oneLine(text)))
	select {
	case n.changed <- struct{}{}:
	default:
	}
}

// run reports readiness, and then serves systemd until done is closed.
func (n *notifier) run() {
	if os.Getenv("NOTIFY_SOCKET") == "" {
		return
	}
	var feeding <-chan time.Time
	if timeout, _ := systemd.SdWatchdogEnabled(false); timeout > 0 {
		ticker := time.NewTicker(timeout / 4)
		defer ticker.Stop()
		feeding = ticker.C
	}
	notify(systemd.SdNotifyReady)
	for fed, stopping := uint64(0), n.stopping; ; {
		select {
		case <-n.changed:
			notify("STATUS=" + *n.status.Load())
		case <-feeding:
			// The count comes through the supervisor's pump, so a hang of either process starves the watchdog.
			if cycles := n.cycles.Load(); cycles != fed {
				fed = cycles
				notify(systemd.SdNotifyWatchdog)
			}
		case <-stopping:
			notify(systemd.SdNotifyStopping)
			stopping = nil
		case <-n.done:
			return
		}
	}
}

// notify ignores failure: systemd then acts as it does on any silence.
func notify(message string) { _, _ = systemd.SdNotify(false, message) }
