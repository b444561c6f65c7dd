package web

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"armd/internal/api"
	"armd/internal/format/series"
	"armd/internal/format/text"
	"armd/internal/script"
	"armd/internal/supervisor"
	"armd/internal/supervisor/interp"
)

// trajectoryTimeout is the time for sending a trajectory's body.
const trajectoryTimeout = time.Minute

// trajectoryUpload is a body that is read point by point. Read whole, a long one would take ten times its size.
type trajectoryUpload struct {
	points             []script.TimedPoint
	retime, background bool
	err                error
}

func (s *Server) routeTrajectory(routes huma.API) {
	op := operation(http.MethodPost, "/trajectory", "follow-trajectory", "Check a timed joint trajectory whole, and follow it to its end; leaving early stops it")
	route(routes, op, s.followTrajectory)
	schema := routes.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[api.Trajectory](), true, "")
	routes.OpenAPI().Paths[api.TrajectoryPath].Post.RequestBody = &huma.RequestBody{
		Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: schema}},
	}
}

func (s *Server) followTrajectory(ctx context.Context, in *trajectoryUpload) (*body[api.Result], error) {
	if in.err != nil {
		return nil, in.err
	}
	request := interp.Request{Client: s.clientOf(ctx), Script: interp.Trajectory(in.points, in.retime, in.background), Receipt: receiptOf(ctx)}
	result, err := s.cell.Execute(ctx, supervisor.Command{Request: request})
	return answer(result), lineProblem(err)
}

var errTrajectoryTooLarge = problemf(http.StatusRequestEntityTooLarge, "too_large",
	"the trajectory is too large: the most is %d points and %d MiB, so split it where it comes to rest", series.MaxRows, series.MaxSize>>20)

// Resolve is how huma lets an input read the request by itself.
func (in *trajectoryUpload) Resolve(ctx huma.Context) []error {
	r, w := humago.Unwrap(ctx)
	if r.ContentLength > series.MaxSize {
		in.err = errTrajectoryTooLarge
		return nil
	}
	_ = ctx.SetReadDeadline(time.Now().Add(trajectoryTimeout)) // it fails only on a closed connection
	content := bufio.NewReader(text.NewReader(http.MaxBytesReader(w, r.Body, series.MaxSize)))
	if first, _, _ := content.ReadRune(); first != '\ufeff' {
		_ = content.UnreadRune() // an empty body has nothing to unread
	}
	err := in.read(json.NewDecoder(content))
	_, tooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case tooLarge || len(in.points) > series.MaxRows:
		in.err = errTrajectoryTooLarge
	case errors.Is(err, os.ErrDeadlineExceeded):
		in.err = problemf(http.StatusRequestTimeout, "timeout", "the trajectory did not arrive within %v", trajectoryTimeout)
	case err != nil:
		in.err = invalidf(`the trajectory cannot be read: %.200s; send {"points":[{"time":…,"q":[…]},…]}`, err)
	}
	return nil
}

func (in *trajectoryUpload) read(decoder *json.Decoder) error {
	decoder.DisallowUnknownFields()
	err := eachIn(decoder, '{', func() error {
		switch key, err := decoder.Token(); {
		case err != nil:
			return err
		case key == "points" && in.points == nil:
			return eachIn(decoder, '[', func() error { return in.readPoint(decoder) })
		case key == "retime":
			return decoder.Decode(&in.retime)
		case key == "background":
			return decoder.Decode(&in.background)
		default:
			return fmt.Errorf("the field %.40q is unknown, or given twice", key)
		}
	})
	if err != nil {
		return err
	}
	// Only after the body's end does the server notice a client that leaves.
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return cmp.Or(err, errors.New("something follows its end"))
	}
	if len(in.points) == 0 {
		return errors.New("it has no points")
	}
	return nil
}

// eachIn calls read for each member of the object or array that comes next.
func eachIn(decoder *json.Decoder, opening json.Delim, read func() error) error {
	if token, err := decoder.Token(); token != opening {
		return cmp.Or(err, fmt.Errorf("%q is expected at byte %d", opening, decoder.InputOffset()))
	}
	for decoder.More() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err := decoder.Token()
	return err
}

func (in *trajectoryUpload) readPoint(decoder *json.Decoder) error {
	var p api.TrajectoryPoint
	row, err := len(in.points)+1, decoder.Decode(&p)
	switch {
	case err != nil:
		return fmt.Errorf("row %d: %w", row, err)
	case p.Time == nil || p.Q == nil:
		return fmt.Errorf(`row %d needs a "time" and a "q"`, row)
	}
	point := script.TimedPoint{Row: cmp.Or(p.Row, row), Time: *p.Time, Q: p.Q}
	// A ROS message has empty arrays for what it leaves out.
	if len(p.Velocity) > 0 {
		point.Velocity = p.Velocity
	}
	if len(p.Acceleration) > 0 {
		point.Acceleration = p.Acceleration
	}
	if in.points = append(in.points, point); row > series.MaxRows {
		return errTrajectoryTooLarge
	}
	return nil
}
