package interp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/script/expr"
	"armd/internal/supervisor/plan"
)

// lookaheadWork bounds the lines between two moves that blend, and so how long the lock is held.
const lookaheadWork = 5 * workPerCycle

// Variable makes a cursor the expr.Env of lines that the arm has yet to come to.
func (c *cursor) Variable(name string) (expr.Value, error) {
	if value, ok := c.ahead[name]; ok {
		return value, nil
	}
	all := c.scene.in.variables
	if v, ok := all.get(name); ok {
		return v.value, nil
	}
	return expr.Value{}, all.missing(name, c.ahead)
}

// Input is not known before the arm gets there.
func (c *cursor) Input(name string) (expr.Value, error) { return c.scene.Input(name) }

// Register is not known either.
func (c *cursor) Register(number int) expr.Value { return c.scene.Register(number) }

// Input checks a name, and gives a level that is not known.
func (sc *scene) Input(name string) (expr.Value, error) {
	_, err := plan.SignalIndex("input", name, sc.in.Wiring.Inputs)
	return expr.Value{Knowledge: expr.Unknown}, err
}

// Register gives a value that is not known.
func (sc *scene) Register(int) expr.Value { return expr.Value{Knowledge: expr.Unknown} }

func (c *cursor) setAhead(a assignment) {
	if c.ahead == nil {
		c.ahead = map[string]expr.Value{}
	}
	c.ahead[a.name] = a.value
}

// foresee resolves the line that the cursor has just given, as far as that can be done ahead of the arm.
func (c *cursor) foresee(at place) (_ place, err error) {
	at.Statement, err = resolve(at.Statement, c)
	if move, isMove := at.Statement.(script.Move); isMove && move.To.Relative() {
		c.drift = c.drift.AddScaled(1, kin.Twist{Linear: move.To.Offset.P, Angular: move.To.Offset.R.RotationVector()})
	} else if isMove {
		c.drift = kin.Twist{}
	}
	return at, err
}

// passes reports a resolved line that a blend may go past. It takes no time and cannot fail. A
// kept variable is not such a one, since it must reach the disk between the two moves.
func (c *cursor) passes(statement script.Statement) bool {
	in := c.scene.in
	switch s := statement.(type) {
	case entry:
		return s.sets == nil || c.passes(*s.sets)
	case assignment:
		return !in.variables.isKept(s.name) && in.variables.room(s.name) == nil
	case script.Output:
		_, err := in.outputCommand(s)
		return err == nil
	case script.Jump, message, registerWrite:
		return true
	}
	return false
}

// goPast does to the cursor all that such a line does.
func (c *cursor) goPast(at place) {
	switch s := at.Statement.(type) {
	case entry:
		if c.descend(at, s); s.sets != nil {
			c.setAhead(*s.sets)
		}
	case assignment:
		c.setAhead(s)
	case script.Jump:
		c.jump(at, s)
	}
}

// blendsInto walks from the move at a place, which the cursor has just passed, to the move that it
// runs on into. It reports false if something else comes first, or what comes is not known yet.
func (c *cursor) blendsInto(from place) (place, bool) {
	if move, _ := from.Statement.(script.Move); move.Blend == 0 {
		return place{}, false
	}
	for work := 0; work < lookaheadWork; {
		at, more := c.next()
		if !more || (at.program == "") != (from.program == "") {
			break
		}
		work += workOf(&at.Line)
		at, err := c.foresee(at)
		if _, isMove := at.Statement.(script.Move); isMove || err != nil || !c.passes(at.Statement) {
			return at, isMove && err == nil
		}
		c.goPast(at)
	}
	return place{}, false
}

// blends reports whether the move at a place, which the cursor has just passed, runs on into another.
func (c *cursor) blends(at place) bool {
	if move, _ := at.Statement.(script.Move); move.Blend == 0 {
		return false // without the cost of a copy
	}
	_, blends := c.clone().blendsInto(at)
	return blends
}

// state sums up all that could make the same lines go otherwise. It leaves out the variables that only count or are printed.
func (c *cursor) state() string {
	var state strings.Builder
	fmt.Fprint(&state, coarse(c.drift.Linear), coarse(c.drift.Angular))
	for _, name := range slices.Sorted(maps.Keys(c.ahead)) {
		if v := c.ahead[name]; c.scene.steering[name] {
			fmt.Fprint(&state, " ", name, v.SI, v.Knowledge)
		}
	}
	return state.String()
}

// coarse is a vector in whole millionths, so that rounding does not tell two apart.
func coarse(v kin.Vec3) [3]float64 {
	return [3]float64{math.Round(v.X*1e6) + 0, math.Round(v.Y*1e6) + 0, math.Round(v.Z*1e6) + 0}
}
