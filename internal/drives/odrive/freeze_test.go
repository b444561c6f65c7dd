package odrive

import (
	"testing"
	"time"

	"armd/internal/drives"
)

// The drive's broadcast and its answer to a request can carry the same estimate.
func TestARepeatedEstimateBeforeAJamIsNoFrozenPosition(t *testing.T) {
	moving := estimate{position: 3, velocity: 7}
	for then, frozen := range map[estimate]bool{{position: 3}: false, moving: true} {
		axis := &drives.Axis{State: drives.Following, Drive: drives.Drive{Sign: 1, CountsPerUnit: 16}}
		var w freezeWatch
		for sample := range 3 * freezeSamples {
			e := then
			if sample < 2 {
				e = moving
			}
			w.watch(axis, e, 2*time.Millisecond)
		}
		if axis.Failed() != frozen {
			t.Errorf("on estimates of %+v, failed is %t", then, axis.Failed())
		}
	}
}
