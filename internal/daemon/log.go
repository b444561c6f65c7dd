package daemon

import (
	"context"
	"io"
	"log/slog"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// logBacklog is how many lines may wait for a terminal or journal that has stopped reading.
const logBacklog = 256

// A Log writes one line an event, for people. Under systemd a line starts with
// its priority, which the journal reads, and otherwise with the time. Logging
// never blocks: a terminal paused with Ctrl-S must not stop the supervisor.
type Log struct {
	*slog.Logger
	lines chan logLine
}

type logLine struct {
	text    string
	written chan struct{} // closed once every line before this one is out
}

// NewLog returns a Log that writes to w.
func NewLog(w io.Writer) *Log {
	lines := make(chan logLine, logBacklog)
	go func() {
		for line := range lines {
			_, _ = io.WriteString(w, line.text)
			if line.written != nil {
				close(line.written)
			}
		}
	}()
	return &Log{slog.New(logHandler{lines: lines, journal: isJournal(w)}), lines}
}

// Flush waits a moment for the lines that are still queued.
func (l *Log) Flush() {
	written, timeout := make(chan struct{}), time.After(time.Second)
	select {
	case l.lines <- logLine{written: written}:
	case <-timeout:
		return
	}
	select {
	case <-written:
	case <-timeout:
	}
}

// isJournal reports whether w is the stream that systemd connected to the journal.
func isJournal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	if err != nil {
		return false
	}
	stream := os.Getenv("JOURNAL_STREAM")
	return stream != "" && stream == deviceAndInode(info)
}

type logHandler struct {
	lines   chan<- logLine
	journal bool
	attrs   []slog.Attr
}

func (h logHandler) Enabled(_ context.Context, level slog.Level) bool { return level >= slog.LevelInfo }

func (h logHandler) WithGroup(string) slog.Handler { return h }

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.attrs = slices.Concat(h.attrs, attrs)
	return h
}

func (h logHandler) Handle(_ context.Context, record slog.Record) error {
	var line strings.Builder
	line.WriteString(h.prefix(&record) + oneLine(record.Message))
	record.AddAttrs(h.attrs...)
	for attr := range record.Attrs {
		value := attr.Value.String()
		if value == "" || strings.ContainsAny(value, ` "=`) || value != oneLine(value) {
			value = strconv.Quote(value)
		}
		line.WriteString(" " + attr.Key + "=" + value)
	}
	select {
	case h.lines <- logLine{text: line.String() + "\n"}:
	default:
	}
	return nil
}

func (h logHandler) prefix(record *slog.Record) string {
	priority, word := "<6>", ""
	if record.Level >= slog.LevelError {
		priority, word = "<3>", "error: "
	} else if record.Level >= slog.LevelWarn {
		priority, word = "<4>", "warning: "
	}
	if h.journal {
		return priority
	}
	return record.Time.Format("15:04:05.000 ") + word
}

// oneLine keeps a name that someone typed from forging a line, or steering the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
