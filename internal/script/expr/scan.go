package expr

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"armd/internal/format/text"
	"armd/internal/format/units"
)

// NamePattern matches a variable's name. Unlike other names it has no "-", which subtracts.
const NamePattern = `[\pL_][\pL\pN\pM_]*`

var (
	leadingName   = regexp.MustCompile(`^` + NamePattern)
	leadingNumber = regexp.MustCompile(`^(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?`)
	leadingUnit   = regexp.MustCompile(`^\s*[\pL°˚][\pL·]*(?:/\pL+(?:\^?[23]|[²³])?)*`)
	// A "%" after a number is its unit, unless an operand follows.
	leadingPercent = regexp.MustCompile(`^(?:%(?:\s*[-+]\s)|\s*%\s*(?:$|[)*/<>=!,"]|[-+]\s|(?i:and|or|to|step)\b))`)
)

// keywords cannot name a variable. The last of them stand among the values of other lines.
var keywords = []string{"and", "or", "not", "true", "false", "on", "off", "pi", "π", "nan", "inf", "to", "for", "by", "pose"}

// CheckName says why a variable cannot have this name.
func CheckName(name string) error {
	if err := text.CheckName("variable", name, keywords...); err != nil {
		return err
	}
	if leadingName.FindString(name) != name {
		return fmt.Errorf(`%q cannot name a variable, since "-" subtracts: use only letters, digits and _`, name)
	}
	return nil
}

// A Scanner reads expressions, and the words between them, from what is left of a line. The
// first error sticks, and what is read after it is meaningless.
type Scanner struct {
	rest string
	err  error
}

// NewScanner starts at the beginning of a text.
func NewScanner(source string) *Scanner { return &Scanner{rest: strings.TrimSpace(source)} }

// More reports that something is left to read.
func (s *Scanner) More() bool { return s.err == nil && s.rest != "" }

// Finish gives the first error, which may be that something is left over.
func (s *Scanner) Finish() error {
	if s.More() {
		s.failf("%.40q is not expected here", s.rest)
	}
	return s.err
}

func (s *Scanner) check(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *Scanner) failf(format string, args ...any) { s.check(fmt.Errorf(format, args...)) }

func (s *Scanner) skip(bytes int) { s.rest = strings.TrimSpace(s.rest[bytes:]) }

// Accept takes the next token if it is this symbol, or this keyword in any letter case.
func (s *Scanner) Accept(token string) bool {
	found := strings.HasPrefix(s.rest, token)
	if leadingName.MatchString(token) {
		name := leadingName.FindString(s.rest)
		found = len(name) == len(token) && strings.EqualFold(name, token)
	}
	if found = found && s.err == nil; found {
		s.skip(len(token))
	}
	return found
}

// acceptAny takes the first of some tokens that comes next, and gives "" for none.
func (s *Scanner) acceptAny(tokens ...string) string {
	if i := slices.IndexFunc(tokens, s.Accept); i >= 0 {
		return tokens[i]
	}
	return ""
}

// Expect takes a token that must come next.
func (s *Scanner) Expect(token string) {
	if !s.Accept(token) {
		s.missing(fmt.Sprintf("%q", token))
	}
}

func (s *Scanner) missing(what string) {
	if s.rest == "" {
		s.failf("%s is missing at the end", what)
	}
	s.failf("%s is missing before %.40q", what, s.rest)
}

// AcceptCall takes the name of this function and its opening parenthesis, if they come next.
func (s *Scanner) AcceptCall(function string) bool {
	before := s.rest
	if s.Accept(function) && s.Accept("(") {
		return true
	}
	s.rest = before
	return false
}

// Name takes the name of a variable that is to be set.
func (s *Scanner) Name() string {
	end := strings.IndexAny(s.rest+" ", " \t=+*")
	name := s.rest[:end]
	s.check(CheckName(name))
	s.skip(end)
	return name
}

// Quoted takes a text in double quotes, if one comes next.
func (s *Scanner) Quoted() (content string, found bool) {
	if s.err != nil || !strings.HasPrefix(s.rest, `"`) {
		return "", false
	}
	content, rest, closed := strings.Cut(s.rest[1:], `"`)
	if s.rest = strings.TrimSpace(rest); !closed {
		s.failf("the text has no closing quotation mark")
	}
	return content, true
}

// number takes a number and the longest unit that follows it, so that "100mm/n" divides by n.
func (s *Scanner) number(digits string) Value {
	rest := s.rest[len(digits):]
	if fraction := leadingNumber.FindString(strings.TrimPrefix(rest, ",")); strings.HasPrefix(rest, ",") && fraction != "" && !strings.Contains(digits+fraction, ".") {
		s.failf(`"%[1]s,%[2]s" may have a decimal comma: write "%[1]s.%[2]s", or "%[1]s, %[2]s" for two values`, digits, fraction)
	}
	unit := leadingUnit.FindString(rest)
	for unit != "" && !units.IsUnit(unit) && strings.Contains(unit, "/") {
		unit = unit[:strings.LastIndexByte(unit, '/')]
	}
	switch {
	case leadingPercent.MatchString(rest):
		unit = rest[:strings.IndexByte(rest, '%')+1]
	case unit != strings.TrimSpace(unit) && (!units.IsUnit(unit) || continuesName(rest[len(unit):])):
		unit = "" // it is the next word
	}
	q, err := units.Read(digits + unit)
	s.check(err)
	s.skip(len(digits) + len(unit))
	value, err := FromQuantity(q)
	s.check(err)
	return value
}

func continuesName(rest string) bool { return len(leadingName.FindString("x"+rest)) > 1 }
