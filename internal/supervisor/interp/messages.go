package interp

import (
	"fmt"

	"armd/internal/api"
)

// A Message is something that a line has to say, short of failing.
type Message struct {
	Line   int // of the request's script
	Text   string
	Output bool // it is the line's result, such as a list; otherwise a note, such as what holds a jog
}

// maxNotes keeps the result of a program that runs all day from growing.
const maxNotes = 100

func (j *Job) printf(format string, args ...any) {
	j.say(Message{Line: j.at.scriptLine, Text: fmt.Sprintf(format, args...), Output: true})
}

func (j *Job) notef(at place, format string, args ...any) {
	j.say(Message{Line: at.scriptLine, Text: at.blame(api.Errorf("", format, args...)).Error()})
}

func (j *Job) say(m Message) {
	const maxOutput = 32 << 20
	switch {
	case j.parent != nil:
		j.parent.say(m)
	case j.done:
	case j.request.Progress != nil:
		j.request.Progress(m)
	case m.Output && j.output.Len() < maxOutput:
		j.output.WriteString(m.Text + "\n")
	case !m.Output && len(j.result.Notes) < maxNotes:
		j.result.Notes = append(j.result.Notes, m.Text)
	}
}
