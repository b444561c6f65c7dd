package wire

import (
	"time"

	"armd/internal/drives"
)

// Adapter is how the host's CAN adapter passes on what it receives. The zero Adapter does so at once.
type Adapter struct {
	Delay time.Duration // each frame reaches the host this much later
	// For Gap at the end of each Every, frames are held back. They then come in one burst.
	Gap, Every time.Duration
	// Once in this time it reports one bit error, and then its recovery, in the ways that common adapters do.
	ErrorEvery time.Duration
}

// AdapterOf returns the adapter that has these quirks.
func AdapterOf(quirks drives.Quirks) (a Adapter) {
	if quirks.Has(drives.AdapterDelay) {
		a.Delay = time.Millisecond
	}
	if quirks.Has(drives.AdapterBursts) {
		a.Gap, a.Every = 3500*time.Microsecond, 250*time.Millisecond
	}
	if quirks.Has(drives.SingleErrors) {
		a.ErrorEvery = 200 * time.Millisecond
	}
	return a
}

// adapter holds the frames that are on their way to the host, oldest first, in a ring.
type adapter struct {
	Adapter
	held     []offer
	first, n int
	errorAt  time.Duration
}

// SetAdapter gives the host another adapter. It allocates.
func (w *Wire) SetAdapter(a Adapter) {
	const room = 4 * drives.MaxReceived
	if w.adapter = (adapter{Adapter: a, errorAt: w.freeAt + a.ErrorEvery}); a != (Adapter{}) {
		w.adapter.held = make([]offer, room)
	}
}

// take receives a frame from the wire.
func (a *adapter) take(now time.Duration, f *drives.Frame, inbox *drives.Inbox) {
	switch due := now + a.Delay; {
	case a.held == nil:
		inbox.Add(*f)
	case a.n == len(a.held):
		inbox.Overflow++
	default:
		if a.Every > 0 && a.Every-due%a.Every <= a.Gap {
			due += a.Every - due%a.Every
		}
		a.held[(a.first+a.n)%len(a.held)] = offer{frame: *f, readyAt: due}
		a.n++
	}
}

// advance hands the host what is due.
func (a *adapter) advance(now time.Duration, inbox *drives.Inbox) {
	for ; a.n > 0 && a.held[a.first].readyAt <= now; a.first, a.n = (a.first+1)%len(a.held), a.n-1 {
		inbox.Add(a.held[a.first].frame)
	}
	if a.ErrorEvery > 0 && now >= a.errorAt {
		a.errorAt = now + a.ErrorEvery
		for i := range singleError {
			inbox.Add(singleError[i])
		}
	}
}

var singleError = [...]drives.Frame{
	// candleLight: a stuffing error that takes the receive counter to 1, and the counter's return to 0.
	{ID: drives.FlagError | drives.ErrorProtocol | drives.ErrorBus | drives.ErrorCounters, Len: 8, Data: [drives.FDLen]byte{2: 0x04, 7: 1}},
	{ID: drives.FlagError | drives.ErrorController | drives.ErrorCounters, Len: 8},
	// usb_8dev: CAN_ERR_PROT_ACTIVE.
	{ID: drives.FlagError | drives.ErrorProtocol, Len: 8, Data: [drives.FDLen]byte{2: 0x40}},
}
