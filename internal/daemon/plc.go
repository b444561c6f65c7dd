package daemon

import "armd/internal/api/plc"

// joinPLC lets a PLC work the cell, if the cell file has one. A daemon with no Places serves nobody.
func (d *Daemon) joinPLC(link *link) error {
	settings := &d.options.Cell.PLC
	if d.options.Places == nil || !settings.Present() {
		return nil
	}
	controller := plc.New(d.Supervisor, d.log)
	link.watchers = append(link.watchers, controller.Watch)
	if settings.Modbus == "" {
		return nil
	}
	stop, err := controller.Listen()
	if err != nil {
		return err
	}
	d.onExit(func() { _ = stop() })
	d.log.Info("serving Modbus TCP at " + settings.Modbus)
	return nil
}
