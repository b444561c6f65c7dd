package script

import (
	"armd/internal/format/text"
	"armd/internal/script/expr"
)

// reserved holds the keywords that could stand where a name of each kind does.
var reserved = map[Kind][]string{
	Point: {"pose", "to", "nan", "inf"},
	Frame: {"joint", "world", "tool", "cylinder", "elbow", "frame"},
	Tool:  {"default", "set", "teach", "list", "show", "delete", "rename"},
}

// CheckName says why a stored thing cannot have this name.
func CheckName(kind Kind, name string) error {
	if kind == Variable {
		return expr.CheckName(name)
	}
	return text.CheckName(string(kind), name, reserved[kind]...)
}
