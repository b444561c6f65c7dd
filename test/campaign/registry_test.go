package campaign

import (
	"path/filepath"

	"armd/internal/config"
)

// What the campaign draws from. Any file may append to these in its init function.
var (
	cells []cell

	// A motion sets the arm going and returns at once, so that an event can fall into it.
	motions []move
	// An event must not end in a fault. The operator stops the arm after it.
	events []move
	// An interlude begins and ends with the arm ready and at rest.
	interludes []move
	// A mishap may end in a fault, from which the operator must be able to recover.
	mishaps []mishapKind

	rules []rule

	// movingLines are the first words of the lines that let the arm move.
	movingLines = []string{"jog", "servo", "movej", "movel", "movec", "play", "step", "resume", "home"}
)

// A cell is one that the campaign runs on.
type cell struct {
	name     string
	load     func() (*config.Cell, error)
	without  []string        // the names of rules, motions, events, interludes and mishaps that do not apply to it
	prepare  func(*operator) // if set, it runs after every enable that follows a fault, and after the first
	longOnly bool            // it runs only when -cycles is given: it is costly, and much like another
}

// cellFile is the cell in a file, given from the top of the project.
func cellFile(name, path string, without ...string) cell {
	return cell{name: name, without: without, load: func() (*config.Cell, error) { return config.LoadCell(filepath.Join("../..", path)) }}
}

// A move is something that the operator does.
type move struct {
	name   string
	weight int                  // its chance among those of its list
	when   func(*operator) bool // nil for always
	do     func(*operator)
}

// A mishap is something that goes wrong in the cell, and what undoes it.
type mishap struct {
	cause, mend func() // mend may be nil
	displaces   bool   // a joint may afterwards read far from where it stopped, which needs a second reset
}

type mishapKind struct {
	name   string
	weight int
	draw   func(*operator) mishap
}

// A rule is something that must hold in every cycle. Start is called for each run, and returns the check.
type rule struct {
	name  string
	start func(*monitor) (check func() error)
}

// always is the start of a rule that remembers nothing.
func always(check func(*monitor) error) func(*monitor) func() error {
	return func(m *monitor) func() error { return func() error { return check(m) } }
}

func init() {
	cells = append(cells,
		cellFile("wired", "configs/wired.toml"),
		cellFile("puma600", "test/campaign/cells/puma600.toml"),
		cellFile("iiwa14", "test/campaign/cells/iiwa14.toml"),
		cellFile("scara", "test/campaign/cells/scara.toml"),
		cellFile("odrive", "test/campaign/cells/odrive.toml"),
	)
}
