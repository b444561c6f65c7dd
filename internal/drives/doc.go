// Package drives says what a drive is to the rest of armd, whatever protocol it speaks.
//
// A [Rack] holds the drives of all joints. Each cycle calls [Rack.Read] with the frames that arrived and
// then [Rack.Write] with what the controller wants. The rack converts between SI and encoder counts, judges
// whether feedback can be trusted, and sequences torque and brakes. A [Master] for each bus speaks the
// protocol; package protocols holds the table of them.
//
// Unless its comment says otherwise, every method of Rack, Axis, Outbox and Master runs in the core: it does
// not allocate, block or read a clock. Times are durations since any fixed instant.
package drives
