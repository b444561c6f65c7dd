package api

// A Problem is the body of every error: a stable code for programs, and a sentence for people.
type Problem struct {
	Code    string `json:"code" example:"in_control" doc:"A stable name for the kind of failure."`
	Message string `json:"message" doc:"The failure as a sentence, with the way out."`
	Line    int    `json:"line,omitempty" doc:"The line at fault, from 1, in the text that was checked or in the program"`
	Program string `json:"program,omitempty" doc:"The stored program that holds that line"`

	HTTPStatus int `json:"-"`
}

func (p *Problem) Error() string { return p.Message }

// GetStatus gives the HTTP status.
func (p *Problem) GetStatus() int { return p.HTTPStatus }
