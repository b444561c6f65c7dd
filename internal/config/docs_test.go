package config_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"armd/internal/config"
	"armd/internal/testkit"
)

func readFile(t testing.TB, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func reference(t *testing.T) string {
	return readFile(t, filepath.Join(testkit.Root(t), "docs", "configuration.md"))
}

func TestTheExamplesOfTheReferenceLoad(t *testing.T) {
	dir := t.TempDir()
	testkit.WriteFile(t, dir, "models/arm.urdf", strings.NewReplacer(`"b"`, `"tool0"`, `"j"`, `"joint_2"`).Replace(oneHinge))
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(reference(t), -1)
	if len(examples) == 0 {
		t.Fatal("there are no examples")
	}
	for _, example := range examples {
		path := testkit.WriteFile(t, dir, "example.toml", example[1])
		_, err := config.LoadRobot(path)
		if strings.HasPrefix(example[1], "robot =") {
			_, err = config.LoadCell(path)
		}
		if err != nil {
			t.Errorf("%v in:\n%s", err, example[1])
		}
	}
}

func TestTheReferenceNamesEveryKey(t *testing.T) {
	sources, _ := filepath.Glob("*.go")
	read := regexp.MustCompile(`(?:\.(?:Between|Bool|Choice|Duration|Has|Int|Path|Quantity|Quantities|String|Strings|Table|Tables|TypedList)\(|\((?:t|row|entry), )"([a-z_]+)"`)
	page, count := reference(t), 0
	for _, source := range sources {
		if strings.HasSuffix(source, "_test.go") {
			continue
		}
		for _, match := range read.FindAllStringSubmatch(readFile(t, source), -1) {
			if count++; !regexp.MustCompile("[`\\[.]" + match[1] + "([`\\].]| =)").MatchString(page) {
				t.Errorf("%s reads the key %q, which docs/configuration.md does not name", source, match[1])
			}
		}
	}
	if count < 100 {
		t.Errorf("only %d reads of keys were found", count)
	}
}
