package campaign

import "fmt"

func init() {
	motions = append(motions,
		move{name: "logic", weight: 2, do: func(o *operator) { o.begin("play %s%s", o.logic(), o.pick("", " &", " from=4")) }},
		move{name: "resumed", weight: 2, do: func(o *operator) {
			o.begin("play %s", o.logic())
			o.wait(o.between(0.01, 0.8))
			o.stop()
			o.wait(o.between(0.01, 0.2))
			o.begin("resume%s", o.pick("", " &"))
		}},
	)
}

// logic stores a program whose blends go through loops and conditions, and returns its name.
func (o *operator) logic() string {
	return o.store(fmt.Sprintf(`keep laps = 0
while true
  for i from 1 to 3
    try movej %s blend=20mm
    if i == 2 or %s
      try movel by 0 0 (i * %.4f) speed=500mm/s blend=10mm
    end
  end
  %s
  wait 100ms
end
`, o.joints(o.near(0.2)), o.pick("false", "register(1) == 0"), o.signed(0.005, 0.03), o.pick("set laps = laps + 1", "")))
}
