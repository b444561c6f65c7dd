package web_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"
	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"armd/internal/api/web/webtest"
	"armd/internal/testkit"
)

type openAPI struct {
	Paths map[string]map[string]struct {
		Responses map[string]struct {
			Content map[string]struct{ Schema *huma.Schema }
		}
	}
	Components struct{ Schemas map[string]*huma.Schema }
}

func (d *daemon) openAPI() openAPI {
	d.t.Helper()
	return decode[openAPI](d.t, d.do("GET", "/openapi.json", "", "Authorization", ""))
}

func TestAnswersFitTheOpenAPIDocument(t *testing.T) {
	d := start(t, webtest.Options{Cell: zonedCell})
	d.Run("enable", "teach pick", "frame set table 1 0 0", "tool set pen 0 0 0.1")
	document := d.openAPI()
	registry := huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer)
	for name, schema := range document.Components.Schemas {
		schema.PrecomputeMessages()
		registry.Map()[name] = schema
	}
	for _, name := range []string{"StreamRequest", "StreamEvent", "Incident", "Problem"} {
		if document.Components.Schemas[name] == nil {
			t.Errorf("the document lacks the schema %s", name)
		}
	}
	for _, resource := range []string{"status", "robot", "points", "frames", "tools", "programs", "incidents"} {
		path := "/api/v1/" + resource
		var answer map[string]any
		must(t, json.Unmarshal([]byte(d.do("GET", path, "").body), &answer))
		var result huma.ValidateResult
		schema := document.Paths[path]["get"].Responses["200"].Content["application/json"].Schema
		if huma.Validate(registry, schema, huma.NewPathBuffer(nil, 0), huma.ModeReadFromServer, answer, &result); result.Errors != nil {
			t.Errorf("%s: %v", path, result.Errors)
		}
	}
}

const zonedCell = `
robot = "ur10"
[safety]
wiring = "none"
[[zone]]
name = "floor"
rule = "keep_inside"
point = [0, 0, -1]
normal = [0, 0, 1]
[[zone]]
name = "press"
rule = "keep_outside"
min = [2, 2, 0]
max = [3, 3, 1]
`

func TestMetricsFollowTheCell(t *testing.T) {
	d := start(t, webtest.Options{})
	d.Run("try sim estop on")
	d.awaitState("fault")
	page := d.do("GET", "/metrics", "", "Authorization", "").body
	for _, line := range []string{`armd_state{state="fault"} 1`, `armd_state{state="ready"} 0`, "armd_faults_total 1", "armd_period_seconds 0.001"} {
		if !strings.Contains(page, "\n"+line+"\n") {
			t.Errorf("the metrics lack %s", line)
		}
	}
	if problems, err := promlint.New(strings.NewReader(page)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("promlint: %v %v", problems, err)
	}
}

func TestTheManualNamesEveryRouteAndMetric(t *testing.T) {
	d := start(t, webtest.Options{})
	manual, err := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "api.md"))
	must(t, err)
	var names []string
	for path, methods := range d.openAPI().Paths {
		for method := range methods {
			names = append(names, strings.ToUpper(method)+" "+strings.TrimPrefix(path, "/api/v1"))
		}
	}
	for line := range strings.Lines(d.do("GET", "/metrics", "").body) {
		if name, ok := strings.CutPrefix(line, "# TYPE armd_"); ok {
			names = append(names, "armd_"+strings.Fields(name)[0])
		}
	}
	for _, name := range names {
		if !strings.Contains(string(manual), "`"+name+"`") {
			t.Errorf("docs/api.md lacks `%s`", name)
		}
	}
}

func TestEveryFieldHasADescription(t *testing.T) {
	for name, schema := range start(t, webtest.Options{}).openAPI().Components.Schemas {
		for field, property := range schema.Properties {
			if property.Description == "" {
				t.Errorf("%s.%s has no description", name, field)
			}
		}
	}
}
