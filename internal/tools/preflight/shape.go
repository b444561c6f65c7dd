package preflight

import (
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
}
