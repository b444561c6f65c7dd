// Package socketcan is the raw CAN socket. [Socket.Receive] and [Socket.Send] run in the core: they never block,
// allocate or enter Go's scheduler, and they survive the interface going down, away and coming back.
package socketcan

// Link is how a CAN interface is set up.
type Link struct {
	Up          bool
	Virtual     bool // vcan or vxcan: it has no bit rate and no queue
	BitRate     int  // 0 if the interface does not say, as with serial adapters
	FD          bool // it carries CAN FD frames
	DataBitRate int  // theirs; 0 if it does not say
	QueueLength int

	BusOff     bool
	ListenOnly bool // it sends nothing, not even acknowledgements
	OneShot    bool // it does not send a frame again that lost arbitration or was destroyed
	Loopback   bool // the controller talks to itself
}
