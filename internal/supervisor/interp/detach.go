package interp

import (
	"armd/internal/api"
	"armd/internal/safety"
	"armd/internal/script"
)

// Cell stands for the client of a program that has been handed to the cell. It never has control,
// so that any client may take that, and pause the program or change its speed.
var Cell = api.Client{ID: "the cell", Name: "the program"}

// handedOver makes a lone "play" or "resume" leave its program running. No other line heeds Detach.
func (r Request) handedOver() Request {
	_, plays := r.Script.lone().(script.Play)
	if r.Detach = plays || r.Script.lone() == script.Resume; r.Detach {
		line := r.Script.lines[0]
		line.Background = true
		r.Script, r.Lease = Script{[]script.Line{line}}, nil
	}
	return r
}

var errDetachedInManual = api.Errorf(api.CodeRefused, "in manual mode a program runs only for as long as its client is there: choose automatic mode to hand it to the cell")

func (j *Job) mayDetach() error {
	if j.request.Detach && j.core.Now.Mode != safety.Auto {
		return errDetachedInManual
	}
	return nil
}

// detach frees a program, and its motion, from the client that started it.
func (j *Job) detach() {
	j.detached, j.request.Client, j.request.Lease = true, Cell, nil
	for _, m := range j.core.Motions() {
		if owner := movementOf(m); owner != nil && owner.job == j {
			m.Client, m.Lease = Cell, nil
		}
	}
}
