package motion

// quintic is a polynomial in t from 0 to 1, lowest power first.
type quintic [6]float64

// hermite is the quintic with this value, slope and bend at either end. The derivatives are
// by a length that runs from 0 to span.
func hermite(from, to state, span float64) quintic {
	slope, bend := from.v*span, from.a*span*span/2
	// What the parabola from the start leaves for the three higher terms to make up.
	value := to.p - from.p - slope - bend
	turn := to.v*span - slope - 2*bend
	curl := to.a*span*span/2 - bend
	return quintic{from.p, slope, bend, 10*value - 4*turn + curl, -15*value + 7*turn - 2*curl, 6*value - 3*turn + curl}
}

func (c *quintic) value(t float64) float64 {
	return c[0] + t*(c[1]+t*(c[2]+t*(c[3]+t*(c[4]+t*c[5]))))
}

// at gives the value, slope and bend at t.
func (c *quintic) at(t, span float64) state {
	slope := c[1] + t*(2*c[2]+t*(3*c[3]+t*(4*c[4]+t*5*c[5])))
	bend := 2*c[2] + t*(6*c[3]+t*(12*c[4]+t*20*c[5]))
	return state{c.value(t), slope / span, bend / (span * span)}
}

func (c *quintic) derivative() quintic {
	return quintic{c[1], 2 * c[2], 3 * c[3], 4 * c[4], 5 * c[5]}
}

// hull encloses every value of c: a polynomial stays between its Bernstein coefficients.
func (c *quintic) hull() (low, high float64) {
	b1 := c[1] / 5
	b2 := 2*c[1]/5 + c[2]/10
	b3 := 3*c[1]/5 + 3*c[2]/10 + c[3]/10
	b4 := 4*c[1]/5 + 3*c[2]/5 + 2*c[3]/5 + c[4]/5
	b5 := c[1] + c[2] + c[3] + c[4] + c[5]
	return c[0] + min(0, b1, b2, b3, b4, b5), c[0] + max(0, b1, b2, b3, b4, b5)
}

// magnitude bounds |c|.
func (c *quintic) magnitude() float64 {
	low, high := c.hull()
	return max(-low, high)
}
