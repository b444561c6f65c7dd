// Package sheet reads a table of numbers as spreadsheets and instruments save it: with any usual
// separator and decimal mark, titles above the header, and units in or under it.
package sheet

import (
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"armd/internal/format/text"
)

const (
	// MaxRows is the most rows under a header.
	MaxRows = 50_000
	// maxLine is the longest line, in bytes.
	maxLine = 32 << 10
	// The header is looked for in this many lines and bytes.
	preambleLines, preambleBytes = 500, 64 << 10
)

// separators are tried in this order. A space stands for any run of blanks.
const separators = ",;\t| "

// Sheet is a header and the rows under it.
type Sheet struct {
	Line     int // of the header, from 1
	Headings []Heading
	Rows     []Row // without empty rows, comments and repeats of the header
}

// Row is a line of cells, without the empty ones at its end.
type Row struct {
	Line  int // from 1
	Cells []string
}

// Cell is what stands under a heading.
func (r Row) Cell(column int) string {
	if column < len(r.Cells) {
		return r.Cells[column]
	}
	return ""
}

// Named lists the columns that have a name, which is in the form that Name gives.
func (s *Sheet) Named(name string) (columns []int) {
	for i, heading := range s.Headings {
		if heading.Name == name {
			columns = append(columns, i)
		}
	}
	return columns
}

// Parse reads decoded text. Its header is the first of the lines that have the most of the
// wanted names, which are in the form that Name gives. The sheet is nil if no line has any.
func Parse(file, content string, wanted []string) (*Sheet, error) {
	return ParseUpTo(file, content, wanted, MaxRows)
}

// ParseUpTo is Parse for a kind of sheet that may have another number of rows.
func ParseUpTo(file, content string, wanted []string, maxRows int) (*Sheet, error) {
	if err := checkLines(file, content); err != nil {
		return nil, err
	}
	var best header
	for line, rest := 1, content; line <= preambleLines && rest != "" && len(content)-len(rest) < preambleBytes; line++ {
		// A remark that lists the columns gives way to a header that has real separators.
		if h := readHeader(rest, line, wanted); h.found > best.found || h.found == best.found && best.separator == ' ' && h.separator != ' ' {
			best = h
		}
		_, rest, _ = strings.Cut(rest, "\n")
	}
	if best.found == 0 {
		return nil, nil
	}
	sheet := &Sheet{Headings: best.headings}
	return sheet, sheet.readRows(file, newRowReader(best.text, best.separator, best.line), maxRows)
}

func checkLines(file, content string) error {
	number := 0
	for line := range strings.Lines(content) {
		if number++; len(line) > maxLine {
			return text.Errorf(file, number, "the line is longer than the limit of %d kB", maxLine>>10)
		}
	}
	return nil
}

// A header is one way to read a line as the header.
type header struct {
	text      string // from that line to the end of the file
	line      int
	separator rune
	headings  []Heading
	found     int // how many of the wanted names it has
}

func readHeader(rest string, line int, wanted []string) (best header) {
	for _, separator := range separators {
		row, _ := newRowReader(rest[:min(len(rest), maxLine)], separator, line).next()
		headings := headingsOf(row.Cells)
		if found := countWanted(headings, wanted); found > best.found {
			best = header{rest, line, separator, headings, found}
		}
	}
	return best
}

func countWanted(headings []Heading, wanted []string) (count int) {
	for _, name := range wanted {
		if slices.ContainsFunc(headings, func(h Heading) bool { return h.Name == name }) {
			count++
		}
	}
	return count
}

func (s *Sheet) readRows(file string, reader *rowReader, maxRows int) error {
	first, _ := reader.next()
	s.Line = first.Line
	for {
		row, err := reader.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return &text.Error{File: file, Line: row.Line, Err: err}
		case len(row.Cells) == 0 || isComment(row.Cells[0]) || slices.Equal(row.Cells, first.Cells):
		case len(row.Cells) > reader.columns:
			return text.Errorf(file, row.Line, "the row has %d cells, but the header on line %d has %d; "+
				"with decimal commas, separate the cells by semicolons", len(row.Cells), s.Line, reader.columns)
		case len(s.Rows) == 0 && s.takeUnits(row):
		case len(s.Rows) == maxRows:
			return text.Errorf(file, row.Line, "the file has more than %d rows", maxRows)
		default:
			s.Rows = append(s.Rows, row)
		}
	}
}

// isComment tells "# remark" from a spreadsheet's "#N/A" and from a label such as "#12".
func isComment(cell string) bool { return strings.HasPrefix(cell, "#") && !hashValue.MatchString(cell) }

var hashValue = regexp.MustCompile(`^#(\d+|[A-Z/0]+[!?]?|#{3,})$`)

// A rowReader splits text into trimmed cells, and drops the empty ones at the end of a row.
type rowReader struct {
	csv       *csv.Reader
	separator rune
	firstLine int
	columns   int // of the first row, with the empty cells at its end
}

func newRowReader(content string, separator rune, firstLine int) *rowReader {
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
	reader.TrimLeadingSpace = separator != '\t' // which it would trim as well
	return &rowReader{csv: reader, separator: separator, firstLine: firstLine}
}

func (r *rowReader) next() (Row, error) {
	cells, err := r.csv.Read()
	if err != nil {
		return Row{}, err
	}
	line, _ := r.csv.FieldPos(0)
	row := Row{Line: r.firstLine + line - 1}
	for _, cell := range cells {
		if _, later, broken := strings.Cut(cell, "\n"); broken && r.columns > 2 && strings.Count(later, string(r.separator)) >= r.columns-1 {
			return row, errors.New("a quotation mark opens here and swallows the rows below; close or remove it")
		}
		cell = strings.TrimSpace(cell)
		// Between blanks, "x (mm)" is one heading, and the "#" before a header is none.
		if last := len(row.Cells) - 1; r.separator == ' ' && last >= 0 && (strings.IndexAny(cell, "([") == 0 || row.Cells[last] == "#") {
			row.Cells[last] += " " + cell
		} else {
			row.Cells = append(row.Cells, cell)
		}
	}
	if r.columns == 0 {
		r.columns = len(row.Cells)
	}
	for len(row.Cells) > 0 && row.Cells[len(row.Cells)-1] == "" {
		row.Cells = row.Cells[:len(row.Cells)-1]
	}
	return row, nil
}
