package script

// A Group is a heading under which help lists commands.
type Group string

// The groups of commands.
const (
	StateGroup      Group = "state"
	MotionGroup     Group = "motion"
	TeachingGroup   Group = "teaching"
	FlowGroup       Group = "flow"
	CommissionGroup Group = "commissioning"
	SimulationGroup Group = "simulation"
)

// A Form describes the lines that start with one word. A grammar is a list of them.
type Form struct {
	Name     string
	Group    Group
	Summary  string
	Usage    []string // each form of the line
	Examples []string // whole lines
	Parse    func(*Words) Statement
}
