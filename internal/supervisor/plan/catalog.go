// Package plan turns what a line names into what the core takes: names into poses and
// tools, moves into checked knots, and jogs into requests.
//
// It knows nothing of jobs or of the arm's state. It reads files and computes, and so is
// used without the supervisor's lock.
package plan

import (
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"armd/internal/api"
	"armd/internal/config"
	"armd/internal/kin"
	"armd/internal/kin/collide"
	"armd/internal/kin/ik"
	"armd/internal/motion"
	"armd/internal/safety/zone"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// A Catalog is all that a line can name: what the cell file sets, and what is stored.
// It is safe for concurrent use.
type Catalog struct {
	Folder   string // where a dry run first looks for the files that its script names
	Cell     *config.Cell
	Store    *store.Store
	Settings motion.Settings // which the core has too

	anchoring atomic.Pointer[anchoring]
}

// A Tool is the arm with one tool point. It never changes, so it needs no lock.
type Tool struct {
	Name   string // empty for the robot's own
	Chain  *kin.Chain
	Solver func() *ik.Solver
	Shape  func() *collide.Model
}

func (c *Catalog) newTool(name string, flangeFromTool kin.Pose) *Tool {
	robot := c.Cell.Robot
	chain := kin.NewChain(robot)
	chain.SetTool(flangeFromTool)
	chain.Fitted = robot.Shape.Fitting(name)
	return &Tool{
		Name: name, Chain: chain,
		Solver: sync.OnceValue(func() *ik.Solver { return ik.New(chain) }),
		Shape:  sync.OnceValue(func() *collide.Model { return collide.NewModel(chain, zone.Barriers(c.Settings.Zones)) }),
	}
}

// Tool finds a tool. The empty name is the robot's own.
func (c *Catalog) Tool(name string) (*Tool, error) {
	if name == "" {
		return c.newTool(name, c.Cell.Robot.Tool), nil
	}
	flangeFromTool, err := c.Placements(script.Tool).Get(name)
	if err != nil {
		return nil, err
	}
	return c.newTool(name, flangeFromTool), nil
}

// Placements are the tools or the frames: those of the cell file, and those that are stored.
type Placements struct {
	kind       script.Kind
	Configured map[string]kin.Pose
	Stored     *store.Shelf[kin.Pose]
}

// Placements gives the tools or the frames.
func (c *Catalog) Placements(kind script.Kind) Placements {
	if kind == script.Tool {
		return Placements{kind, c.Cell.Tools, &c.Store.Tools}
	}
	return Placements{kind, c.Cell.Frames, &c.Store.Frames}
}

// Get finds one by its name.
func (p Placements) Get(name string) (kin.Pose, error) {
	if pose, ok := p.Configured[name]; ok {
		return pose, nil
	}
	pose, err := p.Stored.Get(name)
	if err != nil && api.AsError(err).Code == api.CodeNotFound {
		err = notFound(string(p.kind), name, slices.Sorted(maps.Keys(p.All())))
	}
	return pose, err
}

// All leaves out those whose files are damaged.
func (p Placements) All() map[string]kin.Pose {
	poses := map[string]kin.Pose{}
	entries, _ := p.Stored.List()
	for _, entry := range entries {
		if entry.Err == nil {
			poses[entry.Name] = entry.Value
		}
	}
	maps.Copy(poses, p.Configured)
	return poses
}

// Changeable refuses a name that belongs to the cell file.
func (p Placements) Changeable(names ...string) error {
	for _, name := range names {
		if _, ok := p.Configured[name]; ok {
			return api.Errorf(api.CodeExists, "the %s %s is set in the cell file: change it there, or choose another name", p.kind, name)
		}
	}
	return nil
}
