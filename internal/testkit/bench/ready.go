package bench

import (
	"strings"
	"testing"

	"armd/configs"
	"armd/internal/config"
)

// ReadyCell is a ready arm's cell, with each pair of texts that follows replaced in its file.
func ReadyCell(t testing.TB, name string, changes ...string) *config.Cell {
	t.Helper()
	content, _ := configs.Arm(name)
	cell, err := config.ParseCell(name, strings.NewReplacer(changes...).Replace(content))
	if err != nil {
		t.Fatal(err)
	}
	return cell
}
