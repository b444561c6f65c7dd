package expr

import (
	"maps"
	"math"
	"slices"
	"strings"

	"armd/internal/format/text"
)

// Registers is how many registers an expression can name, from 1.
const Registers = 32

// An Env gives an expression what it names. Where that cannot be known yet, so is the result.
type Env interface {
	Variable(name string) (Value, error)
	Input(name string) (Value, error)
	Register(number int) Value
}

// An Expr computes a value.
type Expr func(Env) (Value, error)

// Constant always gives the same value.
func Constant(v Value) Expr { return func(Env) (Value, error) { return v, nil } }

// Parse reads a text that is one expression.
func Parse(source string) (Expr, error) {
	s := NewScanner(source)
	e := s.Expr()
	return e, s.Finish()
}

// Expr takes the longest expression that comes next. From the loosest to the tightest, the
// operators are: or, and, not, comparisons, + and -, then *, / and %, and last a sign.
func (s *Scanner) Expr() Expr {
	left := s.conjunction()
	for s.Accept("or") {
		left = connect(true, left, s.conjunction())
	}
	return left
}

func (s *Scanner) conjunction() Expr {
	left := s.negation()
	for s.Accept("and") {
		left = connect(false, left, s.negation())
	}
	return left
}

// connect is "or" if true decides it, and otherwise "and". A side that decides it is enough.
func connect(deciding bool, left, right Expr) Expr {
	return func(env Env) (Value, error) {
		result := Bool(!deciding)
		for _, side := range []Expr{left, right} {
			v, err := side(env)
			if err != nil {
				return v, err
			}
			switch truth, err := v.Truth(); {
			case err != nil:
				return v, err
			case !v.known():
				result = Value{Knowledge: Unknown}
			case truth == deciding:
				return Bool(deciding), nil
			}
		}
		return result, nil
	}
}

func (s *Scanner) negation() Expr {
	if !s.Accept("not") {
		return s.comparison()
	}
	return unary(s.negation(), func(v Value) (Value, error) {
		truth, err := v.Truth()
		return finite(Value{SI: Bool(!truth).SI, Knowledge: min(v.Knowledge, Unknown)}, err)
	})
}

func (s *Scanner) comparison() Expr {
	symbols := []string{"==", "!=", "<>", "<=", ">=", "<", ">", "="}
	left := s.sum()
	operator := s.acceptAny(symbols...)
	switch operator {
	case "":
		return left
	case "=":
		operator = "=="
	case "<>":
		operator = "!="
	}
	right := s.sum()
	if s.acceptAny(symbols...) != "" {
		s.failf(`comparisons do not chain: join two of them with "and"`)
	}
	return binary(operator, left, right)
}

func (s *Scanner) sum() Expr     { return s.series(s.product, "+", "-") }
func (s *Scanner) product() Expr { return s.series(s.signed, "*", "/", "%") }

func (s *Scanner) series(operand func() Expr, operators ...string) Expr {
	left := operand()
	for {
		operator := s.acceptAny(operators...)
		if operator == "" {
			return left
		}
		left = binary(operator, left, operand())
	}
}

func (s *Scanner) signed() Expr {
	switch s.acceptAny("-", "+") {
	case "-":
		return binary("*", Constant(Number(-1)), s.signed())
	case "+":
		return s.signed()
	}
	return s.operand()
}

var constants = map[string]float64{"true": 1, "on": 1, "false": 0, "off": 0, "pi": math.Pi, "π": math.Pi}

func (s *Scanner) operand() Expr {
	if s.Accept("(") {
		defer s.Expect(")")
		return s.Expr()
	}
	if digits := leadingNumber.FindString(s.rest); digits != "" {
		return Constant(s.number(digits))
	}
	name := leadingName.FindString(s.rest)
	lower := strings.ToLower(name)
	constant, isConstant := constants[lower]
	if name == "" || !isConstant && slices.Contains(keywords, lower) {
		s.missing("a value")
		return nil
	}
	attached := strings.HasPrefix(s.rest[len(name):], "(")
	switch s.skip(len(name)); {
	case isConstant:
		return Constant(Number(constant))
	case (attached || slices.Contains(functionNames, lower)) && s.Accept("("):
		defer s.Expect(")")
		return s.call(lower)
	}
	return func(env Env) (Value, error) { return env.Variable(name) }
}

var functionNames = append(slices.Sorted(maps.Keys(functions)), "min", "max", "input", "register")

// call reads what stands between a function's parentheses.
func (s *Scanner) call(function string) Expr {
	switch function {
	case "input":
		end := strings.IndexByte(s.rest+")", ')')
		name := strings.Trim(s.rest[:end], `" `)
		if name == "" {
			s.missing("the input's name")
		}
		s.skip(end)
		return func(env Env) (Value, error) { return env.Input(name) }
	case "register":
		return readRegister(s.Expr())
	case "min", "max":
		result := s.Expr()
		for s.Expect(","); ; {
			if result = binary(function, result, s.Expr()); !s.Accept(",") {
				return result
			}
		}
	}
	if functions[function] == nil {
		s.failf("unknown function %.40q; %s", function, text.Suggest(function, functionNames))
	}
	return unary(s.Expr(), functions[function])
}

// RegisterNumber reads a value as the number of a register.
func RegisterNumber(v Value) (int, error) { return v.Whole("a register's number", 1, Registers) }

func readRegister(number Expr) Expr {
	return func(env Env) (Value, error) {
		v, err := number(env)
		if err != nil {
			return v, err
		}
		n, err := RegisterNumber(v)
		if err != nil || !v.known() {
			return Value{Knowledge: Unknown}, err
		}
		return env.Register(n), nil
	}
}

func unary(operand Expr, f func(Value) (Value, error)) Expr {
	return func(env Env) (Value, error) {
		v, err := operand(env)
		if err != nil {
			return v, err
		}
		return f(v)
	}
}

func binary(operator string, left, right Expr) Expr {
	return func(env Env) (Value, error) {
		a, err := left(env)
		if err != nil {
			return a, err
		}
		b, err := right(env)
		if err != nil {
			return b, err
		}
		return Apply(operator, a, b)
	}
}
