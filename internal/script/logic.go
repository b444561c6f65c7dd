package script

import "armd/internal/script/expr"

// Set gives a variable a value.
type Set struct {
	Name  string
	Value expr.Expr
}

// Keep makes a variable survive a restart, and gives it a value unless one is stored.
type Keep Set

// SetRegister writes one of the registers that scripts share with a PLC.
type SetRegister struct{ Number, Value expr.Expr }

// ListVariables lists the variables.
type ListVariables struct{}

// DeleteVariable forgets a variable, kept or not.
type DeleteVariable struct{ Name string }

// An Item is a part of a message: a value, or if that is nil, a text.
type Item struct {
	Text  string
	Value expr.Expr
}

// Print writes a message.
type Print struct{ Items []Item }

// Fail fails with a message.
type Fail Print

// Repeat runs its body Count times, or for ever if Count is zero.
type Repeat struct {
	Count int
	Times expr.Expr // if set, it stands in place of Count
	Body  []Line
}

// If runs one of two blocks. An "else if" is an If that is the only line of Else.
type If struct {
	Condition  expr.Expr
	Then, Else []Line
}

// While runs its body for as long as a condition holds.
type While struct {
	Condition expr.Expr
	Body      []Line
	Endless   bool // it is a "while true" that nothing leads out of
}

// For runs its body with a variable at each step from one value to another, both included.
type For struct {
	Name           string
	From, To, Step expr.Expr // Step is nil for 1
	Body           []Line
}

// A Jump leaves the lines in hand.
type Jump string

// The jumps.
const (
	Break    Jump = "break"    // leaves the innermost loop
	Continue Jump = "continue" // ends its pass
	Return   Jump = "return"   // leaves the program, or the script
)

// Blocks gives the lines that a statement holds, in the order of the text. It is nil for a single line.
func Blocks(statement Statement) [][]Line {
	switch s := statement.(type) {
	case Repeat:
		return [][]Line{s.Body}
	case If:
		return [][]Line{s.Then, s.Else}
	case While:
		return [][]Line{s.Body}
	case For:
		return [][]Line{s.Body}
	}
	return nil
}

// ParseSet reads what follows "set".
func ParseSet(w *Words) Statement {
	return w.scan(func(s *expr.Scanner) Statement {
		if !s.AcceptCall("register") {
			return parseAssignment(s)
		}
		number := s.Expr()
		s.Expect(")")
		s.Expect("=")
		return SetRegister{number, s.Expr()}
	})
}

// ParseKeep reads what follows "keep".
func ParseKeep(w *Words) Statement {
	return w.scan(func(s *expr.Scanner) Statement { return Keep(parseAssignment(s)) })
}

func parseAssignment(s *expr.Scanner) Set {
	name := s.Name()
	s.Expect("=")
	return Set{name, s.Expr()}
}

// ParseVariable reads what follows "variable".
func ParseVariable(w *Words) Statement {
	if !w.more() || w.choose("action", "list", "delete") == 0 {
		return ListVariables{}
	}
	return DeleteVariable{w.name(Variable)}
}

// ParsePrint reads what follows "print".
func ParsePrint(w *Words) Statement {
	return w.scan(func(s *expr.Scanner) Statement { return parseMessage(s) })
}

// ParseFail reads what follows "fail".
func ParseFail(w *Words) Statement {
	return w.scan(func(s *expr.Scanner) Statement { return Fail(parseMessage(s)) })
}

func parseMessage(s *expr.Scanner) (message Print) {
	for s.More() {
		if text, quoted := s.Quoted(); quoted {
			message.Items = append(message.Items, Item{Text: text})
		} else {
			message.Items = append(message.Items, Item{Value: s.Expr()})
		}
		s.Accept(",")
	}
	return message
}
