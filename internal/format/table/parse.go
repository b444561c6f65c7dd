package table

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"

	"armd/internal/format/text"
	"armd/internal/format/units"
)

// Load reads a TOML file and returns its top-level table.
func Load(path string) (*Table, error) {
	content, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, content)
}

// Parse is Load for text that has been read and decoded already.
func Parse(name, content string) (*Table, error) {
	top, err := locate(name, content)
	if err != nil {
		return nil, err
	}
	values := map[string]any{}
	if _, err := toml.Decode(content, &values); err != nil {
		return nil, syntaxError(name, content, err)
	}
	f := &file{name: name, tables: map[*place]*Table{}}
	return f.table(top, values), nil
}

func syntaxError(name, content string, err error) error {
	syntax, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return &text.Error{File: name, Err: err}
	}
	start := min(max(syntax.Position.Start, 0), len(content))
	line, _, _ := strings.Cut(content[strings.LastIndexByte(content[:start], '\n')+1:], "\n")
	return text.Errorf(name, 1+strings.Count(content[:start], "\n"), "%.200s%s", syntax.Message, syntaxHint(line))
}

var (
	assignment   = regexp.MustCompile(`^\s*[\w.-]+\s*=\s*([^#"'\[{]*[^#"'\[{\s])\s*(#|$)`)
	decimalComma = regexp.MustCompile(`^[-+]?\d+,\d+$`)
	unquotedUnit = regexp.MustCompile(`[\[,]\s*-?[\d.]+(mm|deg|°|in)\s*[,\]]`)
)

// syntaxHint recognises the slips that people make in TOML, and says what to write.
func syntaxHint(line string) string {
	switch {
	case strings.ContainsAny(line, "“”„‘’"):
		return `; use straight quotes (") and not typographic ones`
	case strings.ContainsAny(line, "\u00a0\u202f"):
		return "; the line has a no-break space: type an ordinary one"
	case strings.Contains(line, `\`):
		return "; write a path with / or in 'single quotes'"
	case unquotedUnit.MatchString(line):
		return `; a value with a unit needs quotes, such as "425mm"`
	}
	match := assignment.FindStringSubmatch(line)
	if match == nil {
		return ""
	}
	value := match[1]
	if decimalComma.MatchString(value) {
		return "; this is a decimal comma: write " + strings.Replace(value, ",", ".", 1)
	}
	if lower := strings.ToLower(value); lower != value && (lower == "true" || lower == "false") {
		return "; write " + lower
	}
	if _, err := toml.Decode("key = "+value, &struct{}{}); err != nil {
		return fmt.Sprintf("; write the value in quotes: %.60q", units.Plain(value))
	}
	return ""
}
