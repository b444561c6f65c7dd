package web

import (
	"context"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"armd/internal/api"
	"armd/internal/format/spatial"
	"armd/internal/kin/ik"
)

// FKRequest asks where the tool is at some joint values.
type FKRequest struct {
	Q spatial.Numbers `json:"q" doc:"One value for each joint, in radians or metres."`
}

// IKRequest asks for the ways to reach a pose, or without a rotation, a position.
type IKRequest struct {
	Position   spatial.Numbers     `json:"position,omitempty" doc:"Of the tool centre point in the world, in metres."`
	Rotation   []spatial.Numbers   `json:"rotation,omitempty" doc:"As rows"`
	Quaternion *spatial.Quaternion `json:"quaternion,omitempty" doc:"The orientation, in place of a rotation."`
	Pose       string              `json:"pose,omitempty" doc:"In place of those: X Y Z [ROLL PITCH YAW], as a person types it"`
	Seed       spatial.Numbers     `json:"seed,omitempty" doc:"The middle of the limits, unless given"`
	All        bool                `json:"all,omitempty" doc:"Also list the solutions outside the limits"`
}

// Solutions are the ways to reach a target, nearest the seed first, and those that collide last.
type Solutions struct {
	Solutions []Solution `json:"solutions" doc:"Nearest the seed first, and those that collide last."`
	Complete  bool       `json:"complete" doc:"No isolated solution is missing"`
}

// A Solution is one way to reach a target.
type Solution struct {
	Q            []float64    `json:"q" doc:"The joint values, in radians or metres."`
	Label        string       `json:"label" doc:"The name of the configuration, such as its shoulder, elbow and wrist."`
	WithinLimits bool         `json:"within_limits" doc:"Every joint is within its limits."`
	Singular     bool         `json:"singular" doc:"The arm is at a singularity there."`
	Skeleton     api.Skeleton `json:"skeleton" doc:"Where the axes and the tool are in this solution."`
	Collides     *bool        `json:"collides,omitempty" doc:"Whether the links touch one another or a zone. Absent for an arm without capsules."`
}

func (s *Server) routeKinematics(routes huma.API) {
	route(routes, operation(http.MethodGet, "/robot", "get-robot", "Read the joints, their limits and the zones"), s.getRobot)
	route(routes, operation(http.MethodPost, "/fk", "fk", "Give the pose and Jacobian of the tool in use at some joint values"), s.forward)
	route(routes, operation(http.MethodPost, "/ik", "ik", "List the ways in which the tool in use can reach a pose"), inTurn(s.computing, s.inverse))
}

func (s *Server) getRobot(context.Context, *struct{}) (*body[api.Robot], error) {
	config := s.cell.Cell()
	robot := api.Robot{Name: config.Robot.Name, Reach: config.Robot.Size(), Zones: []api.Zone{}, Links: linksOf(&config.Robot.Shape)}
	for _, joint := range config.Robot.Joints {
		robot.Joints = append(robot.Joints, jointOf(joint))
	}
	for _, zone := range config.Safety.Zones {
		robot.Zones = append(robot.Zones, zoneOf(zone))
	}
	return answer(robot), nil
}

func (s *Server) forward(_ context.Context, in *body[FKRequest]) (*body[spatial.Kinematics], error) {
	chain := s.cell.Tool().Chain
	q, err := in.Body.Q.Joints(chain.Robot)
	if err != nil {
		return nil, invalidf(`"q": %v`, err)
	}
	return answer(spatial.Forward(chain, &q)), nil
}

func (s *Server) inverse(_ context.Context, in *body[IKRequest]) (*body[Solutions], error) {
	m, request := s.cell.Tool(), &in.Body
	wanted, err := request.target()
	if err != nil {
		return nil, invalidf("%v", err)
	}
	solver, target := m.Solver(), ik.Target{Pose: wanted.Pose, PositionOnly: !wanted.HasRotation}
	seed := solver.Middle()
	if request.Seed != nil {
		if seed, err = request.Seed.Joints(m.Chain.Robot); err != nil {
			return nil, invalidf(`"seed": %v`, err)
		}
	}
	target, _ = solver.Unround(target, seed)
	result := solver.Solve(target, seed)
	solver.Prefer(target, result.Solutions, &seed, m.Shape().Free)
	found := Solutions{Complete: result.Complete}
	for _, one := range result.Solutions {
		if one.WithinLimits || request.All {
			found.Solutions = append(found.Solutions, Solution{
				one.Q[:m.Chain.N], one.Label, one.WithinLimits, one.Singular, skeletonOf(m.Chain, &one.Q), m.Shape().Collides(&one.Q),
			})
		}
	}
	if found.Solutions == nil {
		return nil, problemf(http.StatusUnprocessableEntity, "unreachable", "%v", solver.Diagnose(target, seed))
	}
	return answer(found), nil
}

func (r *IKRequest) target() (spatial.Target, error) {
	pose := spatial.Pose{Position: r.Position, Rotation: r.Rotation, Quaternion: r.Quaternion}
	if r.Pose == "" {
		return pose.Target()
	}
	if pose.Position != nil || pose.Rotation != nil || pose.Quaternion != nil {
		return spatial.Target{}, invalidf(`give either "pose", or "position" with its rotation`)
	}
	return spatial.ParsePose(strings.Fields(r.Pose))
}
