package urdf

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"armd/internal/format/text"
)

const (
	maxNesting = 100
	maxTokens  = 2_000_000 // tags, and the text between them
	keptDepth  = 5         // <robot>, <link>, <collision>, <geometry>, <mesh>: nothing deeper is read
)

// An element is an XML element with its line.
type element struct {
	name       string
	line       int
	attributes []xml.Attr
	children   []*element
}

// attribute is the trimmed value, or "" when the attribute or the element is absent.
func (e *element) attribute(name string) string {
	if e == nil {
		return ""
	}
	for _, a := range e.attributes {
		if a.Name.Local == name && a.Name.Space == "" {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// child is the first child of that name, as in the ROS parser, or nil.
func (e *element) child(name string) *element {
	for _, c := range e.children {
		if c.name == name {
			return c
		}
	}
	return nil
}

// readXML returns the document's root. Like the ROS parser it forgives what does no harm,
// such as a bare ampersand or dashes in a comment, but the tags must nest.
func readXML(file, content string) (*element, error) {
	decoder := xml.NewDecoder(strings.NewReader(withoutRemarks(content)))
	decoder.Strict = false
	document := &element{}
	open := []*element{document}
	for tokens := 0; ; tokens++ {
		line, _ := decoder.InputPos()
		token, err := decoder.RawToken()
		inner := open[len(open)-1]
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, text.Errorf(file, syntax.Line, "bad XML: %.200s", syntax.Msg)
		}
		switch {
		case errors.Is(err, io.EOF):
			return rootOf(file, open, line)
		case err != nil:
			return nil, text.Errorf(file, line, "bad XML: %w", err)
		case tokens > maxTokens:
			return nil, text.Errorf(file, line, "the file has more than %d tags and texts", maxTokens)
		case len(open) > maxNesting:
			return nil, text.Errorf(file, line, "elements are nested more than %d deep", maxNesting)
		}
		switch tag := token.(type) {
		case xml.StartElement:
			if isXacro(tag.Name, len(open)) {
				return nil, xacroError(file, line)
			}
			if inner == document && len(document.children) == 0 && tag.Name.Local != "robot" {
				return nil, foreignError(file, line, tag.Name.Local)
			}
			e := &element{name: tag.Name.Local, line: line, attributes: tag.Attr}
			if open = append(open, e); len(open) <= keptDepth+1 {
				inner.children = append(inner.children, e)
			}
		case xml.EndElement:
			if inner == document {
				return nil, text.Errorf(file, line, "bad XML: </%.60s> closes nothing", tag.Name.Local)
			}
			if tag.Name.Local != inner.name {
				return nil, text.Errorf(file, line, "bad XML: </%.60s> stands where <%.60s> from line %d should be closed",
					tag.Name.Local, inner.name, inner.line)
			}
			open = open[:len(open)-1]
		}
	}
}

// rootOf checks, at the end of the file, that it held one whole <robot>.
func rootOf(file string, open []*element, line int) (*element, error) {
	inner := open[len(open)-1]
	switch {
	case len(open) > 1:
		return nil, text.Errorf(file, line, "the file ends inside <%.60s> from line %d; is it cut short?", inner.name, inner.line)
	case len(inner.children) == 0:
		return nil, text.Errorf(file, 1, "this is not a URDF: it has no <robot> element")
	case len(inner.children) > 1:
		return nil, text.Errorf(file, inner.children[1].line, "<%.60s> stands after the end of <robot>", inner.children[1].name)
	}
	return inner.children[0], nil
}

func foreignError(file string, line int, root string) error {
	advice := "export the model as URDF"
	if strings.EqualFold(root, "html") {
		advice = "it is a web page, so download the raw file"
	}
	return text.Errorf(file, line, "this is not a URDF: it begins with <%.60s> and not <robot>; %s", root, advice)
}

// withoutRemarks leaves only the line ends of comments, declarations and CDATA. The XML
// decoder is stricter about them than the tools that write URDF.
func withoutRemarks(content string) string {
	var kept strings.Builder
	for {
		before, rest, found := strings.Cut(content, "<")
		kept.WriteString(before)
		if !found {
			return kept.String()
		}
		content = rest
		closer := remarkCloser(rest)
		if closer == "" {
			kept.WriteByte('<')
			continue
		}
		remark, after, closed := strings.Cut(rest, closer)
		if !closed {
			return kept.String() + "<" + rest
		}
		kept.WriteString(strings.Repeat("\n", strings.Count(remark, "\n")))
		content = after
	}
}

func remarkCloser(afterBracket string) string {
	switch {
	case strings.HasPrefix(afterBracket, "!--"):
		return "-->"
	case strings.HasPrefix(afterBracket, "?"):
		return "?>"
	case strings.HasPrefix(afterBracket, "![CDATA["):
		return "]]>"
	}
	return ""
}

// isXacro also knows the old spelling, which had no prefix on the children of <robot>.
func isXacro(name xml.Name, depth int) bool {
	return name.Space == "xacro" ||
		depth == 2 && name.Space == "" && (name.Local == "include" || name.Local == "macro" || name.Local == "property")
}

func xacroError(file string, line int) error {
	stem := file
	for _, ending := range []string{".xacro", ".urdf"} {
		stem = strings.TrimSuffix(stem, ending)
	}
	if stem+".urdf" == file {
		stem += "_expanded"
	}
	return text.Errorf(file, line, "this is an unexpanded xacro, not a URDF; expand it first: xacro %s > %s",
		shellWord(file), shellWord(stem+".urdf"))
}

func shellWord(path string) string {
	if !strings.ContainsAny(path, " \t'\"$`\\&|;<>()*?[]{}!#~") {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
