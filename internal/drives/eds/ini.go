package eds

import (
	"fmt"
	"strings"
)

// section is one [name] of the file. Names and keys are folded to lower case, as the format ignores case.
type section struct {
	name   string
	line   int
	fields map[string]field
}

type field struct {
	text string
	line int
}

// lineError is a fault at a line; Parse adds the file's name.
type lineError struct {
	line  int
	cause string
}

func (e *lineError) Error() string { return fmt.Sprintf("%d: %s", e.line, e.cause) }

func errorAt(line int, format string, args ...any) error {
	return &lineError{line, fmt.Sprintf(format, args...)}
}

// splitSections returns the file's sections in order.
func splitSections(text string) ([]section, error) {
	var sections []section
	number := 0
	for line := range strings.Lines(text) {
		number++
		line = strings.TrimSpace(line)
		key, value, isField := strings.Cut(line, "=")
		switch {
		case line == "" || line[0] == ';' || line[0] == '#':
		case line[0] == '[':
			name, _, closed := strings.Cut(line[1:], "]")
			if !closed {
				return nil, errorAt(number, "the section name %.40q lacks its closing ]", line)
			}
			sections = append(sections, section{name: fold(name), line: number})
		case isField && len(sections) > 0:
			sections[len(sections)-1].set(fold(key), field{strings.TrimSpace(value), number})
		default:
			return nil, errorAt(number, "expected [section] or Key=value, found %.40q; "+
				"armd reads EDS and DCF files, so export an XDD file as EDS first", line)
		}
	}
	return sections, nil
}

func (s *section) set(key string, f field) {
	if s.fields == nil {
		s.fields = map[string]field{}
	}
	s.fields[key] = f
}

// word returns a field that is not free text, without any comment behind it.
func (s *section) word(key string) field {
	f := s.fields[fold(key)]
	text, _, _ := strings.Cut(f.text, ";")
	return field{fold(text), max(f.line, s.line)}
}

func fold(s string) string { return strings.ToLower(strings.TrimSpace(s)) }
