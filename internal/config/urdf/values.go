package urdf

import (
	"math"
	"strconv"
	"strings"

	"armd/internal/format/text"
	"armd/internal/format/units"
	"armd/internal/kin"
)

// value is an attribute that bears on the kinematics, and so must not be a xacro expression.
func (m *Model) value(e *element, attribute string) string {
	value := e.attribute(attribute)
	if m.err == nil && (strings.Contains(value, "${") || strings.Contains(value, "$(")) {
		m.err = xacroError(m.file, e.line)
	}
	return value
}

// word is a required name or keyword.
func (m *Model) word(e *element, attribute string) string {
	const longest = 200
	value := m.value(e, attribute)
	if value == "" {
		m.failf(e.line, "<%s> has no %s", e.name, attribute)
	} else if len(value) > longest || !text.Printable(value) {
		m.failf(e.line, "<%s> %s must be at most %d printable characters", e.name, attribute, longest)
	}
	return value[:min(len(value), longest)]
}

// number reads an optional attribute. It may be infinite, which some tools write for "no limit".
func (m *Model) number(e *element, attribute string, fallback float64) float64 {
	if word := m.value(e, attribute); word != "" {
		return m.parseNumber(e, attribute, word)
	}
	return fallback
}

func (m *Model) parseNumber(e *element, attribute, word string) float64 {
	number, err := strconv.ParseFloat(units.Plain(word), 64)
	switch {
	case strings.Contains(word, ","):
		m.failf(e.line, "<%s> %s has a comma in %.40q: URDF takes decimal points, and spaces between numbers", e.name, attribute, word)
	case err != nil || math.IsNaN(number):
		m.failf(e.line, "<%s> %s has %.40q, which is not a number", e.name, attribute, word)
	}
	return number
}

// numbers reads a list of finite numbers. It is nil if the attribute is absent or wrong.
func (m *Model) numbers(e *element, attribute string, count int) []float64 {
	words := strings.Fields(m.value(e, attribute))
	if len(words) == 0 {
		return nil
	}
	var numbers []float64
	for _, word := range words[:min(len(words), count)] {
		if numbers = append(numbers, m.parseNumber(e, attribute, word)); !kin.Finite(numbers[len(numbers)-1]) {
			m.failf(e.line, "<%s> %s has a number that is not finite", e.name, attribute)
		}
	}
	if len(words) != count {
		m.failf(e.line, "<%s> %s needs %d numbers, but has %d", e.name, attribute, count, len(words))
		return nil
	}
	return numbers
}

func (m *Model) vector(e *element, attribute string, fallback kin.Vec3) kin.Vec3 {
	if numbers := m.numbers(e, attribute, 3); numbers != nil {
		return kin.Vec([3]float64(numbers))
	}
	return fallback
}

// rotation reads an origin's rpy, or the quaternion that URDF 1.1 allows in its place.
func (m *Model) rotation(origin *element) kin.Mat3 {
	rpy := m.vector(origin, "rpy", kin.Vec3{})
	rotation, xyzw := kin.FromRPY(rpy.X, rpy.Y, rpy.Z), m.numbers(origin, "quat_xyzw", 4)
	if xyzw == nil {
		return rotation
	}
	quaternion := kin.Quat{X: xyzw[0], Y: xyzw[1], Z: xyzw[2], W: xyzw[3]}
	if norm := quaternion.Norm(); !(norm > 1e-9 && kin.Finite(norm)) {
		m.failf(origin.line, "<origin> quat_xyzw is no rotation: its length is %g", norm)
	} else if origin.attribute("rpy") != "" && rotation.Transpose().Mul(quaternion.Matrix()).RotationVector().Norm() > 1e-3 {
		m.failf(origin.line, "<origin> has an rpy and a quat_xyzw that disagree; give one of them")
	}
	return quaternion.Matrix()
}
