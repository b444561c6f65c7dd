package motion

// Waiting reports whether the latest request still waits for the arm to come to rest.
func (g *Generator) Waiting() bool { return g.next.Kind != 0 }

// Pursuing reports whether the arm chases a changing setpoint, and so has no fixed path.
func (g *Generator) Pursuing() bool { return g.source == tracking }

// Continues reports whether a jog would only change the speed of the one in hand.
func (g *Generator) Continues(r *Request) bool { return g.continuesJog(r) }
