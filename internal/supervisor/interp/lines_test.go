package interp

import (
	"slices"
	"testing"

	"armd/internal/script"
)

func TestEveryExampleIsHandledByItsOwnRow(t *testing.T) {
	for _, row := range Lines {
		for _, example := range row.Examples {
			line, err := ParseLine(example)
			if err != nil {
				t.Fatalf("%s: %v", example, err)
			}
			if computed, _ := line.lone().(script.Computed); computed.Command != row.Name && !slices.Contains(row.handlers, handlerOf(line.lone())) {
				t.Errorf("the row of %q has no handler for %T", example, line.lone())
			}
		}
	}
}

func TestAStatementWithoutAHandlerIsAnErrorAndNoPanic(t *testing.T) {
	type forgotten struct{}
	if h := handlerOf(forgotten{}); h.check(nil, forgotten{}) == nil || h.run(nil, forgotten{}) == nil {
		t.Error("it is checked or run without complaint")
	}
}
