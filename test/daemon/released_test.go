package daemon

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"armd/internal/motion"
	"armd/internal/safety"
)

var freeze = flag.String("freeze", "", "write what the `binary` of a release offers to testdata/released.txt")

const releasedFile = "testdata/released.txt"

// A program written against a release must keep working, so no name that one has offered may go missing.
func TestEverythingThatWasReleasedIsStillOffered(t *testing.T) {
	t.Parallel()
	if *freeze != "" {
		binary = *freeze
		must(t, os.WriteFile(releasedFile, []byte(strings.Join(offered(t), "\n")+"\n"), 0o644))
	}
	released, err := os.ReadFile(releasedFile)
	must(t, err)
	names := offered(t)
	for name := range strings.Lines(string(released)) {
		if _, found := slices.BinarySearch(names, strings.TrimSpace(name)); !found {
			t.Errorf("no longer offered: %s", strings.TrimSpace(name))
		}
	}
}

// An offer collects the names that a binary shows its users.
type offer struct {
	t     *testing.T
	names []string
}

func offered(t *testing.T) []string {
	o, d := &offer{t: t}, startDemo(t, shortDir(t))
	o.commands(nil)
	o.routes(d)
	o.matches("metric", `(?m)^# TYPE (armd_\w+ \w+)`, o.get(d, "/metrics"))
	o.fields("status", o.get(d, "/api/v1/status"))
	o.fields("robot", o.run("", "robot", "--json"))
	o.fields("fk", o.run(`{"q":[0,-1,1,0,1,0]}`, "fk", "--json"))
	o.fields("ik", o.run(`{"position":[0.6,0.2,0.6]}`, "ik", "--json"))
	o.fields("ik --method", o.run(`{"position":[0.6,0.2,0.6],"seed":[0,-1,1,0,1,0]}`, "ik", "--json", "--method", "lm"))
	o.fields("latency", o.run("", "latency", "--json", "--duration", "100ms"))
	trace := filepath.Join(d.dir, "trace.csv")
	o.run("wait 1ms", "dryrun", "--trace", trace, "-")
	rows, err := os.ReadFile(trace)
	must(t, err)
	header, _, _ := strings.Cut(string(rows), "\n")
	for i, column := range strings.Split(header, ",") {
		o.add("trace column %d %s", i+1, column)
	}
	for _, reason := range safety.Reasons() {
		o.add("reason %s", reason)
	}
	for limiter := motion.Limiter(1); limiter.String() != "unknown"; limiter++ {
		o.add("limiter %s", limiter)
	}
	slices.Sort(o.names)
	return slices.Compact(o.names)
}

func (o *offer) add(format string, args ...any) {
	o.names = append(o.names, fmt.Sprintf(format, args...))
}

func (o *offer) run(stdin string, args ...string) []byte {
	cmd := exec.Command(binary, args...)
	cmd.Stdin = strings.NewReader(stdin)
	output, err := cmd.Output()
	if err != nil {
		o.t.Fatalf("armd %v: %v", args, err)
	}
	return output
}

func (o *offer) get(d *demo, path string) []byte {
	body, err := d.Get(o.t.Context(), path)
	must(o.t, err)
	return body
}

func (o *offer) matches(kind, pattern string, text []byte) (found []string) {
	for _, match := range regexp.MustCompile(pattern).FindAllSubmatch(text, -1) {
		found = append(found, string(match[1]))
		o.add("%s %s", kind, match[1])
	}
	return found
}

// commands walks the help, as the shell's completion lists it.
func (o *offer) commands(path []string) {
	name := strings.Join(append([]string{"command armd"}, path...), " ")
	o.matches(name, `(?m)^ +(?:-\w, )?(--[\w-]+)`, o.run("", append(slices.Clone(path), "--help")...))
	for _, sub := range o.matches(name, `(?m)^([a-z][\w-]*)\t`, o.run("", slices.Concat([]string{"__complete"}, path, []string{""})...)) {
		if sub != "help" && sub != "completion" {
			o.commands(append(slices.Clone(path), sub))
		}
	}
}

func (o *offer) routes(d *demo) {
	var document struct {
		Paths      map[string]map[string]struct{ Parameters []struct{ Name string } }
		Components struct {
			Schemas map[string]struct {
				Properties map[string]struct{ Enum []any }
			}
		}
	}
	must(o.t, json.Unmarshal(o.get(d, "/openapi.json"), &document))
	for path, methods := range document.Paths {
		for method, operation := range methods {
			o.add("route %s %s", method, path)
			for _, parameter := range operation.Parameters {
				o.add("route %s %s parameter %s", method, path, parameter.Name)
			}
		}
	}
	for schema, object := range document.Components.Schemas {
		for field, property := range object.Properties {
			o.add("schema %s.%s", schema, field)
			for _, value := range property.Enum {
				o.add("schema %s.%s = %v", schema, field, value)
			}
		}
	}
}

// fields lists the path and type of every value in a JSON answer.
func (o *offer) fields(source string, answer []byte) {
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch value := value.(type) {
		case map[string]any:
			for key, member := range value {
				walk(path+"."+key, member)
			}
		case []any:
			for _, element := range value {
				walk(path+"[]", element)
			}
		default:
			o.add("json %s %s %T", source, path, value)
		}
	}
	var value any
	must(o.t, json.Unmarshal(answer, &value))
	walk("", value)
}
