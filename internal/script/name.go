package script

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// MaxNameLength is the longest name of a stored thing, in bytes.
const MaxNameLength = 64

// reserved holds the keywords that could stand where a name of each kind does.
var reserved = map[Kind][]string{
	Point: {"pose", "to", "nan", "inf"},
	Frame: {"joint", "world", "tool", "cylinder", "elbow", "frame"},
	Tool:  {"default", "set", "teach", "list", "show", "delete", "rename"},
}

// CheckName says why a stored thing cannot have this name. A good name is one word
// of a script and a plain file name, so it cannot leave the folder that it is stored in.
func CheckName(kind Kind, name string) error {
	switch {
	case name == "":
		return fmt.Errorf("the %s needs a name", kind)
	case len(name) > MaxNameLength:
		return fmt.Errorf("the %s's name %.20q… is longer than %d bytes", kind, name, MaxNameLength)
	case numeric(name) && unicode.IsLetter([]rune(name)[0]), slices.Contains(reserved[kind], strings.ToLower(name)):
		return fmt.Errorf("%q has a meaning of its own in scripts, so it cannot name a %s", name, kind)
	}
	for i, r := range name {
		if unicode.IsLetter(r) || r == '_' || i > 0 && (unicode.IsDigit(r) || unicode.IsMark(r) || r == '-') {
			continue
		}
		return fmt.Errorf("%q cannot name a %s: start with a letter, and use only letters, digits, _ and -", name, kind)
	}
	return nil
}
