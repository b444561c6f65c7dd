package drives

import "time"

// ErrorCounters is the class of an error frame whose Data[6] and Data[7] are the controller's error counters.
const ErrorCounters uint32 = 0x200

// What an error frame's data says (linux/can/error.h).
const (
	controllerOverflow = 0x03 // in Data[1]
	controllerWarning  = 0x0C
	controllerPassive  = 0x30
	protocolRecovered  = 0x40 // in Data[2]
	warningLevel       = 96   // of an error counter
)

// A controller sends a destroyed frame again, so a single error costs a frame's time and nothing else. A bus has
// failed once it has had errorBurst errors more than one in each errorInterval.
const (
	errorBurst    = 10
	errorInterval = 50 * time.Millisecond
)

func (l *line) receiveError(now time.Duration, f *Frame) {
	l.ErrorFrames++
	class := f.ID & (ErrorTxTimeout | ErrorProtocol | ErrorTransceiver | ErrorNoAck | ErrorBus)
	if class == ErrorProtocol && f.Data[2] == protocolRecovered {
		class = 0
	}
	var state uint8
	if f.ID&ErrorController != 0 {
		state = f.Data[1] & (controllerOverflow | controllerWarning | controllerPassive)
	}
	if f.ID&ErrorCounters != 0 && max(f.Data[6], f.Data[7]) >= warningLevel {
		state |= controllerWarning
	}
	if state != 0 {
		class |= ErrorController
	}
	if class != 0 {
		l.errorsUntil = min(max(l.errorsUntil, now), now+errorBurst*errorInterval) + errorInterval
	}
	switch {
	case f.ID&ErrorBusOff != 0:
		l.fail(Problem{Code: BusOff})
	case state&^controllerOverflow != 0, class != 0 && l.errorsUntil > now+errorBurst*errorInterval:
		l.fail(Problem{Code: BusErrors, Detail: class, Sub: state})
	}
}
