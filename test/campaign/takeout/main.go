// Command takeout shows that the safety tests can fail. It takes each stop and each of the
// gate's checks out in turn, in a scratch copy, and reports whether the campaign, or else a test,
// notices. Run it from the top of the project, with a word to take out only the checks so named.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// The packages whose tests may notice.
const campaign = "test/campaign"

var tests = []string{"internal/safety", "internal/control", "internal/supervisor", "test/soft"}

// The scratch copy is built once, with every check behind a switch that this variable works.
const (
	variable   = "ARMD_TAKE_OUT"
	switchFile = "package %s\n\nimport \"os\"\n\nvar takenOut = os.Getenv(%q)\n"
)

func main() {
	log.SetFlags(0)
	if err := run(strings.Join(os.Args[1:], " ")); err != nil {
		log.Fatal(err)
	}
}

func run(only string) error {
	scratch, err := os.MkdirTemp("", "takeout")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if err := build(scratch); err != nil {
		return err
	}
	if failure := firstFailure(scratch, "", append(tests, campaign)...); failure != "" {
		return fmt.Errorf("%s fails with nothing taken out", failure)
	}
	var missed []string
	fmt.Printf("%-44s %s\n", "taken out", "caught by")
	for i, c := range checks {
		if !strings.Contains(c.name, only) {
			continue
		}
		suites := append([]string{campaign}, tests...)
		if c.file == gate {
			suites = tests // motion keeps its limits by itself, so no script can show that these are gone
		}
		failure := firstFailure(scratch, strconv.Itoa(i), suites...)
		fmt.Printf("%-44s %s\n", c.name, failure)
		if failure == "" {
			missed = append(missed, c.name)
		}
	}
	if len(missed) > 0 {
		return fmt.Errorf("nothing noticed the loss of: %s", strings.Join(missed, "; "))
	}
	return nil
}

// switchedSources returns the scratch copy's own files, by the paths that they stand in for.
func switchedSources() (map[string]string, error) {
	sources := map[string]string{}
	for i, c := range checks {
		path := filepath.Join("internal", c.file)
		if sources[path] == "" {
			content, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			dir := filepath.Dir(path)
			sources[path] = string(content)
			sources[filepath.Join(dir, "taken_out.go")] = fmt.Sprintf(switchFile, filepath.Base(dir), variable)
		}
		if count := strings.Count(sources[path], c.code); count != 1 {
			return nil, fmt.Errorf("%s has the code of %q %d times: bring checks.go up to date", path, c.name, count)
		}
		sources[path] = strings.Replace(sources[path], c.code, fmt.Sprintf(c.form, c.code, fmt.Sprintf(`takenOut != "%d"`, i)), 1)
	}
	return sources, nil
}

func build(scratch string) error {
	sources, err := switchedSources()
	if err != nil {
		return err
	}
	copies := map[string]string{}
	for path, content := range sources {
		copies[path] = filepath.Join(scratch, strings.ReplaceAll(path, "/", "-"))
		err = errors.Join(err, os.WriteFile(copies[path], []byte(content), 0o600))
	}
	overlay := filepath.Join(scratch, "overlay.json")
	list, _ := json.Marshal(map[string]any{"Replace": copies}) // strings always encode
	if err = errors.Join(err, os.WriteFile(overlay, list, 0o600)); err != nil {
		return err
	}
	compile := exec.Command("go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", scratch+"/")
	for _, s := range append(tests, campaign) {
		compile.Args = append(compile.Args, "./"+s)
	}
	compile.Stderr = os.Stderr
	return compile.Run()
}

var failedTest = regexp.MustCompile(`--- FAIL: (\S+)`)

// firstFailure names the first test that fails with a check taken out, if one does.
func firstFailure(scratch, check string, suites ...string) string {
	for _, s := range suites {
		test := exec.Command(filepath.Join(scratch, filepath.Base(s)+".test"), "-test.failfast", "-test.parallel=1", "-test.timeout=10m")
		test.Dir, test.Env = s, append(os.Environ(), variable+"="+check)
		output, err := test.CombinedOutput()
		if match := failedTest.FindSubmatch(output); match != nil {
			return string(match[1])
		} else if err != nil {
			return fmt.Sprintf("(%v)", err)
		}
	}
	return ""
}
