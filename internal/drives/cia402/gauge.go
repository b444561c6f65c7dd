package cia402

import (
	"errors"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/canopen"
)

// gauge reads a drive by SDO, which feeds no watchdog.
func gauge(port drives.Port, d *drives.Drive) (drives.Reading, error) {
	client := canopen.Client{Port: port, Node: d.Node, Timeout: 100 * time.Millisecond}
	status, err := client.ReadNumber(Statusword)
	if errors.Is(err, canopen.AbortTimeout) { // a lost master may leave it stopped, in which it serves no SDO
		if err = port.Send(canopen.NMT(canopen.EnterPreOperational, d.Node)); err == nil {
			status, err = client.ReadNumber(Statusword)
		}
	}
	if err != nil {
		return drives.Reading{}, err
	}
	position, err := client.ReadNumber(ActualPosition)
	state := StateOf(uint16(status))
	return drives.Reading{Counts: float64(int32(position)), Torque: state.hasTorque(), Halted: state > Operating}, err
}
