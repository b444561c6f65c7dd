package api

// Prefix begins the path of every route that needs a token.
const Prefix = "/api/v1"

// The routes that work the arm.
const (
	StatusPath  = Prefix + "/status"
	CommandPath = Prefix + "/command"
	StopPath    = Prefix + "/stop"
)

// ClientHeader carries a name for the client, or the id that its stream was given.
const ClientHeader = "Armd-Client"

// A Command is one line of the script language.
type Command struct {
	Command string `json:"command" example:"jog world z -50mm/s for 1s" doc:"One or more script lines."`
}

// A Result is what a line that has ended well had to say.
type Result struct {
	Output string   `json:"output,omitempty" doc:"What the line printed, such as a list of points"`
	Notes  []string `json:"notes,omitempty" doc:"Remarks short of a failure, such as what held a jog back"`
}

// ProgramText is a program's lines.
type ProgramText struct {
	Text string `json:"text" example:"movej home\nmovel pick speed=100mm/s\n" doc:"The text of the program."`
}
