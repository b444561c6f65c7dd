package plan

import (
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

// Frame is worldFromFrame. The empty name is the world.
func (sc *Scene) Frame(name string) (kin.Pose, error) {
	if name == "" {
		return kin.Identity, nil
	}
	return recalled(sc, sc.frames, name, sc.Placements(script.Frame).Get)
}

// Pose is a point's pose with any offset, or a typed one, in the world.
func (sc *Scene) Pose(target script.Target, frame string) (spatial.Target, error) {
	if target.Pose == nil {
		point, err := sc.Point(target.Point)
		if err == nil && target.Offset != nil {
			point.Pose, err = sc.displace(point.Pose, target.Offset, frame)
		}
		return spatial.Target{Pose: point.Pose, HasRotation: true}, err
	}
	typed := *target.Pose
	worldFromFrame, err := sc.Frame(frame)
	typed.Pose = worldFromFrame.Mul(typed.Pose)
	return typed, err
}
