package campaign

func init() {
	events = append(events,
		move{name: "stop", weight: 1, do: func(o *operator) {
			o.stop()
			o.tempt()
		}},
		move{name: "pause", weight: 1, do: func(o *operator) {
			o.deliver(o.receive(o.anyClient(), "pause"))
			o.wait(o.between(0.01, 1))
			o.tempt()
			o.begin("resume")
		}},
		move{name: "mode", weight: 1, do: func(o *operator) {
			o.changeMode()
			o.tempt()
		}},
		move{name: "enabling switch", weight: 1, do: func(o *operator) {
			o.sim("enabling off")
			o.tempt()
			o.sim("enabling on")
			if o.wait(o.between(0.01, 0.5)); o.oneIn(2) {
				o.begin("resume")
			}
		}},
		move{name: "disable", weight: 1, do: func(o *operator) {
			_ = o.finish(o.deliver(o.receive(o.anyClient(), "disable")))
			o.tempt()
			o.regainControl()
			o.must("enable")
		}},
		move{name: "short stall", weight: 1, do: func(o *operator) {
			o.sim("host stall %v", o.cycles(1+o.IntN(o.cell.Safety.MissedCycles)))
		}},
		move{name: "lost frames", weight: 1, do: (*operator).loseFrames},
		move{name: "garbage", weight: 1, do: func(o *operator) {
			o.sim("bus garbage %.1f%%", o.between(0.1, 2))
			o.wait(o.between(0.05, 0.5))
			o.sim("bus garbage 0%%")
		}},
		move{name: "override", weight: 1, do: func(o *operator) {
			_ = o.try("override %.0f%%", o.between(5, 100))
			o.wait(o.between(0.05, 0.5))
			_ = o.try("override 100%%")
		}},
		move{name: "another motion", weight: 1, do: func(o *operator) { o.draw(motions) }},
	)
	interludes = append(interludes, move{name: "stall at rest", weight: 1, do: func(o *operator) {
		o.sim("host stall %.0fms", 1000*o.between(0.005, 0.8*o.cell.Drives.Watchdog.Seconds()))
	}})
}

// loseFrames cuts one drive off for as long as is ridden through.
func (o *operator) loseFrames() {
	joint, cut := o.joint(), [][2]string{{"mute", "unmute"}, {"unplug", "plug"}}[o.IntN(2)]
	o.sim("drive %d %s", joint, cut[0])
	for range 1 + o.IntN(o.cell.Drives.MissedMoving) {
		o.cycle()
	}
	o.sim("drive %d %s", joint, cut[1])
}

// regainControl stops whatever another client has going. It gives no stop otherwise, since that
// would cancel a request that an earlier one had missed.
func (o *operator) regainControl() {
	if owner := o.Status().Control; owner != nil {
		o.stop()
		o.wait(0.01)
	}
}
