package web

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/api"
	"armd/internal/kin"
	"armd/internal/script"
	"armd/internal/supervisor/store"
)

// A Point is a taught place of the arm.
type Point struct {
	Name string `json:"name" doc:"The point's name."`
	api.Placement
	Q       []float64 `json:"q" doc:"The taught joint values, in radians or metres."`
	Problem string    `json:"problem,omitempty" doc:"Why no move may go to it, such as that its pose and joints disagree"`
	Tool    string    `json:"tool" doc:"The tool that it was taught with; empty for the robot's own"`
	Frame   string    `json:"frame,omitempty" doc:"The user frame that it moves with. The pose and q are in the world, as they are now"`
}

// A NamedPlacement is a user frame in the world, or a tool on the flange.
type NamedPlacement struct {
	Name string `json:"name" doc:"The name of the frame or tool."`
	api.Placement
}

// Unreadable is a stored file that is damaged or wrongly named. armd leaves it as it is.
type Unreadable struct {
	Name    string `json:"name" doc:"The name that the file stands for."`
	Message string `json:"message" doc:"What is wrong with the file, and the way out."`
}

// PointList is the taught points, in the order of their names.
type PointList struct {
	Points     []Point      `json:"points" doc:"The points, in the order of their names."`
	Unreadable []Unreadable `json:"unreadable" doc:"The point files that cannot be read."`
}

// FrameList is the user frames, both taught and from the cell file.
type FrameList struct {
	Frames []NamedPlacement `json:"frames" doc:"The user frames, each in the world."`
}

// ToolList is the named tools, both taught and from the cell file.
type ToolList struct {
	Tools []NamedPlacement `json:"tools" doc:"The tools, each on the flange."`
}

// NewName renames a stored thing.
type NewName struct {
	Name string `json:"name" doc:"The new name."`
}

type namePath struct {
	Name string `path:"name" doc:"The name under which it is stored."`
}

// teaching refuses a body with a pose in it, rather than teach some other place than the one sent.
type teaching struct {
	Name string `path:"name" doc:"The name under which it is stored."`
	Body *struct{}
}

type renaming struct {
	Name string `path:"name" doc:"The name under which it is stored."`
	Body NewName
}

func (s *Server) routePoints(routes huma.API) {
	route(routes, operation(http.MethodGet, "/points", "list-points", "List the taught points"), inTurn(s.computing, s.listPoints))
	route(routes, operation(http.MethodGet, "/points/{name}", "get-point", "Read a point"), s.getPoint)
	route(routes, operation(http.MethodPut, "/points/{name}", "teach-point", "Teach a point where the arm is now"), s.teachPoint)
	s.routeUpkeep(routes, script.Point)
	route(routes, operation(http.MethodGet, "/frames", "list-frames", "List the user frames"), inTurn(s.computing, s.listFrames))
	route(routes, operation(http.MethodGet, "/tools", "list-tools", "List the named tools"), inTurn(s.computing, s.listTools))
}

// routeUpkeep adds renaming and deleting for one kind of stored thing.
func (s *Server) routeUpkeep(routes huma.API, kind script.Kind) {
	noun := string(kind)
	path := "/" + noun + "s/{name}"
	route(routes, operation(http.MethodPatch, path, "rename-"+noun, "Rename a "+noun), func(ctx context.Context, in *renaming) (*struct{}, error) {
		return nil, s.runWithNames(ctx, noun+" rename", kind, in.Name, in.Body.Name)
	})
	route(routes, operation(http.MethodDelete, path, "delete-"+noun, "Delete a "+noun), func(ctx context.Context, in *namePath) (*struct{}, error) {
		return nil, s.runWithNames(ctx, noun+" delete", kind, in.Name)
	})
}

// runWithNames checks the names first, so that none can be read as more of the line.
func (s *Server) runWithNames(ctx context.Context, verb string, kind script.Kind, names ...string) error {
	for _, name := range names {
		if err := script.CheckName(kind, name); err != nil {
			return problemf(http.StatusBadRequest, string(api.CodeSyntax), "%v", err)
		}
	}
	_, err := s.runCommand(ctx, answer(api.Command{Command: verb + " " + strings.Join(names, " ")}))
	return err
}

func (s *Server) pointOf(name string, stored store.Point) Point {
	now, lost := s.cell.FollowFrame(name, stored)
	point := Point{Name: name, Placement: placementOf(now.Pose), Q: now.Joints, Tool: now.Tool, Frame: now.Frame}
	if err := cmp.Or(s.cell.CheckPoint(name, stored), lost); err != nil {
		point.Problem = err.Error()
	}
	return point
}

func (s *Server) listPoints(context.Context, *struct{}) (*body[PointList], error) {
	points, unreadable, err := readShelf(&s.cell.Store().Points, s.pointOf)
	return answer(PointList{points, unreadable}), err
}

func (s *Server) getPoint(_ context.Context, in *namePath) (*body[Point], error) {
	point, err := s.cell.Store().Points.Get(in.Name)
	return answer(s.pointOf(in.Name, point)), err
}

func (s *Server) teachPoint(ctx context.Context, in *teaching) (*body[Point], error) {
	if err := s.runWithNames(ctx, "teach", script.Point, in.Name); err != nil {
		return nil, err
	}
	return s.getPoint(ctx, &namePath{in.Name})
}

func (s *Server) listFrames(context.Context, *struct{}) (*body[FrameList], error) {
	return answer(FrameList{byName(s.cell.Frames())}), nil
}

func (s *Server) listTools(context.Context, *struct{}) (*body[ToolList], error) {
	return answer(ToolList{byName(s.cell.Tools())}), nil
}

func byName(poses map[string]kin.Pose) []NamedPlacement {
	placements := []NamedPlacement{}
	for _, name := range slices.Sorted(maps.Keys(poses)) {
		placements = append(placements, NamedPlacement{name, placementOf(poses[name])})
	}
	return placements
}

// readShelf reads a shelf. One bad file hides no other.
func readShelf[Stored, Listed any](shelf *store.Shelf[Stored], convert func(string, Stored) Listed) ([]Listed, []Unreadable, error) {
	entries, err := shelf.List()
	listed, unreadable := []Listed{}, []Unreadable{}
	for _, entry := range entries {
		if entry.Err != nil {
			unreadable = append(unreadable, Unreadable{entry.Name, entry.Err.Error()})
		} else {
			listed = append(listed, convert(entry.Name, entry.Value))
		}
	}
	return listed, unreadable, err
}
