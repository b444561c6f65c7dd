package plan

import (
	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// A Scene gives one job the things that its lines name. What it has read it keeps until the store changes.
type Scene struct {
	*Catalog
	revision uint64
	points   map[string]store.Point
	frames   map[string]kin.Pose
}

// NewScene returns a scene that has read nothing yet.
func (c *Catalog) NewScene() *Scene {
	return &Scene{Catalog: c, points: map[string]store.Point{}, frames: map[string]kin.Pose{}}
}

// recalled is read, unless the scene has done that since the store last changed.
func recalled[T any](sc *Scene, known map[string]T, name string, read func(string) (T, error)) (T, error) {
	if revision := sc.Store.Revision(); revision != sc.revision {
		sc.revision = revision
		clear(sc.points)
		clear(sc.frames)
	}
	if value, ok := known[name]; ok {
		return value, nil
	}
	value, err := read(name)
	if err == nil {
		known[name] = value
	}
	return value, err
}

// Point finds a taught point of this arm.
func (sc *Scene) Point(name string) (store.Point, error) {
	return recalled(sc, sc.points, name, sc.readPoint)
}

// readPoint refuses a point of another arm. A calibrated model of the same arm may have
// another name, so a point with the right joints at nearly the right place is let through.
func (sc *Scene) readPoint(name string) (store.Point, error) {
	const sameArm = 0.02 // m
	robot := sc.Cell.Robot
	point, err := sc.Store.Points.Get(name)
	if err != nil {
		return point, err
	}
	suits := len(point.Joints) == len(robot.Joints)
	if suits && point.Robot != robot.Name {
		tool, err := sc.Tool(point.Tool)
		suits = err == nil && tool.Chain.Forward(new(kin.JointsOf(point.Joints))).P.Sub(point.Pose.P).Norm() < sameArm
	}
	if !suits {
		return point, api.Errorf(api.CodeRefused, "the point %s was taught on %.64q with %d joints, which is not this arm: teach it again",
			name, point.Robot, len(point.Joints))
	}
	return point, nil
}

// Frame is worldFromFrame. The empty name is the world.
func (sc *Scene) Frame(name string) (kin.Pose, error) {
	if name == "" {
		return kin.Identity, nil
	}
	return recalled(sc, sc.frames, name, sc.Placements(script.Frame).Get)
}

// Pose is a point's pose, or a typed one, in the world.
func (sc *Scene) Pose(target script.Target, frame string) (spatial.Target, error) {
	if target.Pose == nil {
		point, err := sc.Point(target.Point)
		return spatial.Target{Pose: point.Pose, HasRotation: true}, err
	}
	typed := *target.Pose
	worldFromFrame, err := sc.Frame(frame)
	typed.Pose = worldFromFrame.Mul(typed.Pose)
	return typed, err
}
