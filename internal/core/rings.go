package core

import (
	"errors"
	"os"

	"armd/internal/control"
	"armd/internal/rt"
)

// rings are all that the two processes share.
type rings struct {
	messages *rt.Ring[message]
	statuses *rt.Ring[control.Status]
	traffic  *rt.Ring[control.Traffic] // a cycle's frames go in before its status
}

// newRingFiles returns the rings' memory, in the order of mapRings. The caller closes the files.
func newRingFiles() ([]*os.File, error) {
	messages, err1 := rt.NewRingFile[message]("armd-messages", messageSlots)
	statuses, err2 := rt.NewRingFile[control.Status]("armd-statuses", statusSlots)
	traffic, err3 := rt.NewRingFile[control.Traffic]("armd-traffic", trafficSlots)
	return []*os.File{messages, statuses, traffic}, errors.Join(err1, err2, err3)
}

func (r *rings) mapRings(messages, statuses, traffic *os.File) (err error) {
	if r.messages, err = rt.MapRing[message](messages); err != nil {
		return err
	}
	if r.statuses, err = rt.MapRing[control.Status](statuses); err != nil {
		return errors.Join(err, r.messages.Close())
	}
	if r.traffic, err = rt.MapRing[control.Traffic](traffic); err != nil {
		return errors.Join(err, r.messages.Close(), r.statuses.Close())
	}
	return nil
}

// Close frees the rings. Nothing may use them afterwards.
func (r *rings) Close() error {
	return errors.Join(r.messages.Close(), r.statuses.Close(), r.traffic.Close())
}
