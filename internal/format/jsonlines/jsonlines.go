// Package jsonlines answers a stream of JSON objects, one a line, in constant memory.
package jsonlines

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"armd/internal/format/text"
)

// MaxLine is the longest request, in bytes.
const MaxLine = 1 << 20

// Answer reads a Request from each line of in and writes one line to out for each, in order.
// A line that is bad, or for which answer fails, gets {"error": "…"} and the rest go on.
// Blank lines are passed over. Answers are flushed whenever in has no more ready, so a
// program may converse through a pair of pipes. The error is that of reading or writing.
func Answer[Request any](in io.Reader, out io.Writer, answer func(*Request) (any, error)) error {
	writer := bufio.NewWriterSize(out, 64<<10)
	reader := bufio.NewReaderSize(lineEnds{text.NewReader(flushFirst{in, writer})}, MaxLine+1)
	encoder := json.NewEncoder(writer)
	encoder.SetEscapeHTML(false)
	keys := keysOf(reflect.TypeFor[Request]())
	for {
		line, problem, readErr := nextLine(reader)
		if problem == nil && len(line) > 0 {
			problem = answerLine(line, keys, encoder, answer)
		}
		if problem != nil {
			if err := encoder.Encode(map[string]string{"error": problem.Error()}); err != nil {
				return err
			}
		}
		if errors.Is(readErr, io.EOF) {
			return writer.Flush()
		}
		if readErr != nil {
			return readErr
		}
	}
}

// flushFirst sends the answers so far before each read, since the read may wait.
type flushFirst struct {
	in      io.Reader
	answers *bufio.Writer
}

func (f flushFirst) Read(p []byte) (int, error) {
	if err := f.answers.Flush(); err != nil {
		return 0, err
	}
	return f.in.Read(p)
}

// lineEnds lets a carriage return end a line. Before a line feed, it adds a blank one.
type lineEnds struct{ io.Reader }

func (l lineEnds) Read(p []byte) (int, error) {
	n, err := l.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

var quotedNumber = regexp.MustCompile(`[:,[]\s*"([-+]?[.\d]+(?:[eE][-+]?\d+)?)"\s*[],}]`)

func nextLine(reader *bufio.Reader) (line []byte, problem, readErr error) {
	line, readErr = reader.ReadSlice('\n')
	for errors.Is(readErr, bufio.ErrBufferFull) {
		problem = errors.New("the line is longer than the limit of 1 MB")
		line, readErr = reader.ReadSlice('\n')
	}
	return bytes.Trim(line, " \t\r\n\ufeff\x1a"), problem, readErr
}

func answerLine[Request any](line []byte, keys []string, encoder *json.Encoder, answer func(*Request) (any, error)) error {
	var request Request
	if err := decode(line, keys, &request); err != nil {
		return err
	}
	result, err := answer(&request)
	if err != nil {
		return err
	}
	return encoder.Encode(result)
}

// decode lets foreign keys pass, so that one command's answers can be another's requests,
// but not a misspelling of a known key: that would answer a different question.
func decode(line []byte, keys []string, request any) error {
	if line[0] != '{' {
		return errors.New("each line must be one JSON object, in {braces}")
	}
	strict := json.NewDecoder(bytes.NewReader(line))
	strict.DisallowUnknownFields()
	if strict.Decode(request) == nil && strict.InputOffset() == int64(len(line)) {
		return nil
	}
	var given map[string]json.RawMessage
	if err := json.Unmarshal(line, &given); err != nil {
		return fmt.Errorf("bad JSON: %w", err)
	}
	for _, key := range slices.Sorted(maps.Keys(given)) {
		meant, near := text.Nearest(key, keys)
		if near && len(meant) > 1 && given[meant] == nil && !strings.EqualFold(key, meant) {
			return fmt.Errorf("unknown key %q; did you mean %q?", key, meant)
		}
	}
	err := json.Unmarshal(line, request)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		key := wrong.Field[strings.LastIndexByte(wrong.Field, '.')+1:]
		if number := quotedNumber.FindSubmatch(line); number != nil && wrong.Value == "string" {
			return fmt.Errorf("%q has a number in quotes: write %.40s, without them", key, number[1])
		}
		return fmt.Errorf("%q cannot take this %.40s", key, wrong.Value)
	}
	return err
}

func keysOf(request reflect.Type) []string {
	var keys []string
	for _, field := range reflect.VisibleFields(request) {
		if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}
