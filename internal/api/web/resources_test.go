package web_test

import (
	"encoding/json"
	"fmt"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"armd/internal/api/web"
	"armd/internal/api/web/webtest"
	"armd/internal/format/spatial"
	"armd/internal/kin"
)

func (d *daemon) writeState(name, content string) {
	d.t.Helper()
	path := filepath.Join(d.State, name)
	must(d.t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(d.t, os.WriteFile(path, []byte(content), 0o600))
}

func TestAPointIsTaughtRenamedAndDeleted(t *testing.T) {
	d := startEnabled(t)
	point := decode[web.Point](t, d.do("PUT", "/api/v1/points/pick", ""))
	if kin.Vec(point.Position).Sub(d.position()).Norm() > 1e-4 || len(point.Q) != 6 {
		t.Errorf("taught %+v at %v", point, d.position())
	}
	wantStatus(t, d.do("PUT", "/api/v1/points/place", "{}"), 200)
	wantProblem(t, d.do("PUT", "/api/v1/points/typed", `{"position":[1,0,0]}`), 422, "invalid", "position")
	wantProblem(t, d.do("PATCH", "/api/v1/points/pick", `{"name":"place"}`), 409, "exists", "place")
	wantStatus(t, d.do("PATCH", "/api/v1/points/pick", `{"name":"größe"}`), 204)
	wantStatus(t, d.do("DELETE", "/api/v1/points/place", ""), 204)
	wantProblem(t, d.do("GET", "/api/v1/points/place", ""), 404, "not_found", "place")

	d.writeState("points/torn.toml", "version = 1\njoints = [")
	list := decode[web.PointList](t, d.do("GET", "/api/v1/points", ""))
	if len(list.Points) != 1 || list.Points[0].Name != "größe" || len(list.Unreadable) != 1 || list.Unreadable[0].Name != "torn" {
		t.Errorf("the list is %+v", list)
	}
}

func TestANameIsNeverReadAsAPathOrAsMoreOfALine(t *testing.T) {
	d := startEnabled(t)
	d.Run("teach pick")
	for _, name := range []string{"../token", "pick#", "pick &", "pick\nmode auto", "<b>", "a\x00", strings.Repeat("n", 500)} {
		quoted, _ := json.Marshal(name)
		for _, r := range [][3]string{
			{"PUT", "points/" + url.PathEscape(name), ""},
			{"GET", "points/" + url.PathEscape(name), ""},
			{"DELETE", "points/" + url.PathEscape(name), ""},
			{"PATCH", "points/pick", fmt.Sprintf(`{"name":%s}`, quoted)},
			{"PUT", "programs/" + url.PathEscape(name), `{"text":"wait"}`},
		} {
			wantProblem(t, d.do(r[0], "/api/v1/"+r[1], r[2]), 400, "syntax", "name")
		}
	}
	if list := decode[web.PointList](t, d.do("GET", "/api/v1/points", "")); len(list.Points) != 1 {
		t.Errorf("the points are %+v", list)
	}
}

func TestAProgramIsStoredCheckedAndPlayed(t *testing.T) {
	d := startEnabled(t)
	const faulty = `{"text":"# <b>é</b>\nwait 10ms\nexpect fault\n"}`
	wantStatus(t, d.do("POST", "/api/v1/check-program", faulty), 204)
	if problem := wantProblem(t, d.do("POST", "/api/v1/check-program", `{"text":"wait\nmovel nowhere"}`), 404, "not_found", "nowhere"); problem.Line != 2 || problem.Program != "" {
		t.Errorf("the check blames line %d", problem.Line)
	}
	wantStatus(t, d.do("PUT", "/api/v1/programs/first", faulty), 204)
	wantStatus(t, d.do("PATCH", "/api/v1/programs/first", `{"name":"second"}`), 204)
	if got := d.do("GET", "/api/v1/programs/second", ""); strings.TrimSpace(got.body) != faulty {
		t.Errorf("the program came back as %s", got.body)
	}
	if problem := wantProblem(t, d.command("play second"), 409, "expect", "line 3"); problem.Line != 3 || problem.Program != "second" {
		t.Errorf("the problem is %+v", problem)
	}

	wantProblem(t, d.do("PUT", "/api/v1/programs/second", `{"text":"`+strings.Repeat(`wait\n`, 1<<20)+`"}`), 413, "too_large", "")
	wantStatus(t, d.do("PUT", "/api/v1/programs/second", `{"text":"`+strings.Repeat(`wait\n`, 1<<15)+`"}`), 204)
	wantStatus(t, d.do("DELETE", "/api/v1/programs/second", ""), 204)
	if list := d.do("GET", "/api/v1/programs", ""); strings.TrimSpace(list.body) != `{"programs":[],"unreadable":[]}` {
		t.Errorf("the list is %s", list.body)
	}
}

func TestIncidentsAreListedAndDownloaded(t *testing.T) {
	d := start(t, webtest.Options{})
	d.writeState("incidents/000007-estop/summary.json", `{"version":1,"reason":"estop","configuration":"robot = 1"}`)
	d.writeState("incidents/000007-estop/trace.csv", "t,state\n")
	if list := decode[web.IncidentList](t, d.do("GET", "/api/v1/incidents", "")).Incidents; len(list) != 1 || list[0].Reason != "estop" {
		t.Errorf("the list is %+v", list)
	}
	if file := d.do("GET", "/api/v1/incidents/last/trace.csv", ""); file.body != "t,state\n" || file.header.Get("Content-Type") != "text/csv" {
		t.Errorf("the trace came as %+v", file)
	}
	for _, path := range []string{"8", "7/frames.log", "7/..%2F..%2Ftoken", "..%2F/token"} {
		wantProblem(t, d.do("GET", "/api/v1/incidents/"+path, ""), 404, "not_found", "")
	}
}

func TestIKUndoesFKWithTheToolInUse(t *testing.T) {
	d := start(t, webtest.Options{})
	const q = `[0.3,-1.2,1.1,-0.7,1.0,0.2]`
	bare := decode[spatial.Kinematics](t, d.do("POST", "/api/v1/fk", `{"q":`+q+`}`))
	d.Run("tool set pen 0 0 100mm", "tool pen")
	pose := decode[spatial.Kinematics](t, d.do("POST", "/api/v1/fk", `{"q":`+q+`}`))
	at := kin.Vec([3]float64(pose.Position))
	if length := at.Sub(kin.Vec([3]float64(bare.Position))).Norm(); math.Abs(length-0.1) > 1e-9 {
		t.Errorf("the pen moved the tool point by %g m", length)
	}

	question, _ := json.Marshal(map[string]any{"position": pose.Position, "quaternion": pose.Quaternion, "seed": json.RawMessage(q), "all": true})
	found := decode[web.Solutions](t, d.do("POST", "/api/v1/ik", string(question)))
	if len(found.Solutions) != 8 || !found.Complete || math.Abs(found.Solutions[0].Q[2]-1.1) > 1e-9 {
		t.Fatalf("the solutions are %+v", found)
	}
	for _, solution := range found.Solutions {
		if miss := kin.Vec(solution.Skeleton.Tool.Position).Sub(at).Norm(); miss > 1e-8 {
			t.Errorf("the ghost of %s misses by %g m", solution.Label, miss)
		}
	}

	wantStatus(t, d.do("POST", "/api/v1/ik", `{"pose":"600mm 0.2 0.3 180° 0 0"}`), 200)
	for body, phrase := range map[string]string{
		`{}`: "position", `{"pose":"1 2"}`: "3 or 6", `{"pose":"1 0 0","position":[1,0,0]}`: "either", `{"position":[1,null,0]}`: "position",
		`{"position":[1,0,0],"seed":[0]}`: "seed", `{"position":[1,0,0],"rotation":[[1,0,0],[0,1,0],[0,0,-1]]}`: "reflection",
	} {
		wantProblem(t, d.do("POST", "/api/v1/ik", body), 422, "invalid", phrase)
	}
	wantProblem(t, d.do("POST", "/api/v1/ik", `{"position":[9,0,0]}`), 422, "unreachable", "reach")
	wantProblem(t, d.do("POST", "/api/v1/fk", `{"q":[0,0]}`), 422, "invalid", "6")
}
