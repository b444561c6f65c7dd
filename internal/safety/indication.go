package safety

import "slices"

// An Indication is one thing that a PLC is told of the cell.
type Indication uint8

// The indications, in the order of their Modbus addresses.
const (
	Enabled   Indication = iota // the drives follow their targets
	Running                     // a program runs
	Paused                      // a program is paused or interrupted
	InFault                     // a fault stands
	Automatic                   // the mode
	Failed                      // the last program ended early
	NumIndications
)

// IndicationNames are their names in a cell file.
var IndicationNames = [NumIndications]string{"enabled", "running", "paused", "fault", "auto", "failed"}

// Indications holds a bit for each Indication.
type Indications uint8

// Has reports whether one is on.
func (all Indications) Has(i Indication) bool { return all&(1<<i) != 0 }

// With returns them with one set or cleared.
func (all Indications) With(i Indication, on bool) Indications {
	if on {
		return all | 1<<i
	}
	return all &^ (1 << i)
}

// Indicate sets the general outputs that carry indications.
func (w *Wiring) Indicate(outputs Levels, all Indications) Levels {
	for i, bit := range w.Indicators {
		outputs = outputs.With(bit, all.Has(Indication(i)))
	}
	return outputs
}

// Indicates reports a general output that carries an indication, and so cannot be set.
func (w *Wiring) Indicates(index int) bool { return slices.Contains(w.Indicators[:], General(index)) }
