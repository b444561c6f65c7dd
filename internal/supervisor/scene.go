package supervisor

import (
	"maps"
	"sync"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin"
	"armd/internal/kin/ik"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// A tool is the arm with one tool point. It never changes, so it needs no lock.
type tool struct {
	name   string // empty for the robot's own
	chain  *kin.Chain
	solver func() *ik.Solver
}

func newTool(robot *kin.Robot, name string, flangeFromTool kin.Pose) *tool {
	chain := kin.NewChain(robot)
	chain.SetTool(flangeFromTool)
	return &tool{name, chain, sync.OnceValue(func() *ik.Solver { return ik.New(chain) })}
}

// A scene gives one job the things that its lines name. It reads files, and so is used
// without the lock. What it has read it keeps until the store changes.
type scene struct {
	s        *Supervisor
	programs map[string][]script.Line // those that have been checked

	revision uint64
	points   map[string]store.Point
	frames   map[string]kin.Pose
}

func (s *Supervisor) newScene() *scene {
	return &scene{s: s, programs: map[string][]script.Line{}, points: map[string]store.Point{}, frames: map[string]kin.Pose{}}
}

// recalled is read, unless the scene has done that since the store last changed.
func recalled[T any](sc *scene, known map[string]T, name string, read func(string) (T, error)) (T, error) {
	if revision := sc.s.store.Revision(); revision != sc.revision {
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

func (sc *scene) point(name string) (store.Point, error) {
	return recalled(sc, sc.points, name, sc.readPoint)
}

// readPoint refuses a point of another arm. A calibrated model of the same arm may have
// another name, so a point with the right joints at nearly the right place is let through.
func (sc *scene) readPoint(name string) (store.Point, error) {
	const sameArm = 0.02 // m
	robot := sc.s.cell.Robot
	point, err := sc.s.store.Points.Get(name)
	if err != nil {
		return point, err
	}
	suits := len(point.Joints) == len(robot.Joints)
	if suits && point.Robot != robot.Name {
		tool, err := sc.tool(point.Tool)
		suits = err == nil && tool.chain.Forward(new(kin.JointsOf(point.Joints))).P.Sub(point.Pose.P).Norm() < sameArm
	}
	if !suits {
		return point, api.Errorf(api.CodeRefused, "the point %s was taught on %.64q with %d joints, which is not this arm: teach it again",
			name, point.Robot, len(point.Joints))
	}
	return point, nil
}

// frame is worldFromFrame. The empty name is the world.
func (sc *scene) frame(name string) (kin.Pose, error) {
	if name == "" {
		return kin.Identity, nil
	}
	return recalled(sc, sc.frames, name, sc.s.placements(script.Frame).get)
}

// tool finds a tool. The empty name is the robot's own.
func (sc *scene) tool(name string) (*tool, error) {
	robot := sc.s.cell.Robot
	if name == "" {
		return newTool(robot, name, robot.Tool), nil
	}
	flangeFromTool, err := sc.s.placements(script.Tool).get(name)
	if err != nil {
		return nil, err
	}
	return newTool(robot, name, flangeFromTool), nil
}

// pose is a point's pose, or a typed one, in the world.
func (sc *scene) pose(target script.Target, frame string) (spatial.Target, error) {
	if target.Pose == nil {
		point, err := sc.point(target.Point)
		return spatial.Target{Pose: point.Pose, HasRotation: true}, err
	}
	typed := *target.Pose
	worldFromFrame, err := sc.frame(frame)
	typed.Pose = worldFromFrame.Mul(typed.Pose)
	return typed, err
}

// placements are the tools or the frames: those of the cell file, and those that are stored.
type placements struct {
	kind       script.Kind
	configured map[string]kin.Pose
	stored     *store.Shelf[kin.Pose]
}

func (s *Supervisor) placements(kind script.Kind) placements {
	if kind == script.Tool {
		return placements{kind, s.cell.Tools, &s.store.Tools}
	}
	return placements{kind, s.cell.Frames, &s.store.Frames}
}

func (p placements) get(name string) (kin.Pose, error) {
	if pose, ok := p.configured[name]; ok {
		return pose, nil
	}
	pose, err := p.stored.Get(name)
	if err != nil && api.AsError(err).Code == api.CodeNotFound {
		err = notFound(string(p.kind), name, sortedKeys(p.all()))
	}
	return pose, err
}

// all leaves out those whose files are damaged.
func (p placements) all() map[string]kin.Pose {
	poses := map[string]kin.Pose{}
	entries, _ := p.stored.List()
	for _, entry := range entries {
		if entry.Err == nil {
			poses[entry.Name] = entry.Value
		}
	}
	maps.Copy(poses, p.configured)
	return poses
}

// changeable refuses a name that belongs to the cell file.
func (p placements) changeable(names ...string) error {
	for _, name := range names {
		if _, ok := p.configured[name]; ok {
			return api.Errorf(api.CodeExists, "the %s %s is set in the cell file: change it there, or choose another name", p.kind, name)
		}
	}
	return nil
}

// Frames gives worldFromFrame for each user frame, stored or in the cell file.
func (s *Supervisor) Frames() map[string]kin.Pose { return s.placements(script.Frame).all() }

// Tools gives flangeFromTool for each named tool, stored or in the cell file.
func (s *Supervisor) Tools() map[string]kin.Pose { return s.placements(script.Tool).all() }
