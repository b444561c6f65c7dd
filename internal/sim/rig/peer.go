package rig

import (
	"errors"
	"time"

	"armd/internal/drives"
)

// A Peer stands in for the simulated drives and wires.
type Peer interface {
	// Exchange takes the frames of the cycle at now, and fills in those that the next cycle receives.
	Exchange(now time.Duration, sent *drives.Sent, next *drives.Received) error
}

var errPeerHasThePlant = errors.New("a sim line cannot reach the drives, the buses or the arm, which the peer plays: " +
	"only the switches and the host are simulated")

// Err is why the run cannot go on. Only a rig with a peer ever has one.
func (r *Rig) Err() error { return r.err }
