package preflight

import (
	"fmt"

	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/collide"
)

// checkShape says whether the arm is kept off itself.
func checkShape(r *Report, cell *config.Cell) {
	const subject = "collisions"
	shape := &cell.Robot.Shape
	pairs := collide.NewModel(kin.NewChain(cell.Robot), nil).Pairs()
	switch {
	case len(shape.Links) == 0:
		r.add(subject, Warning, "the robot has no capsules, so it is unguarded against self-collision",
			"fit them to its URDF with `armd shapes`, or write [[link]] entries, as docs/collisions.md shows")
	case shape.NoSelf:
		r.add(subject, Warning, "[collision] has self = false, so the arm is unguarded against self-collision", "take that out, unless it is meant")
	default:
		r.ok(subject, "%d links have capsules, and %d pairs of them are kept apart", len(shape.Links), len(pairs))
	}
	for _, tool := range shape.Tools {
		if _, known := cell.Tools[tool]; !known {
			r.add(subject, Warning, fmt.Sprintf("a [[link]] belongs to the tool %q, which the cell file does not have, so it counts only while a taught tool of that name is in use", tool),
				"check its spelling, or add the tool under [tools]")
		}
	}
}
