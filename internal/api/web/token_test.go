package web

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestATokenIsGeneratedOnceAndKeptPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "token")
	first, err := loadToken(path)
	if err != nil {
		t.Fatal(err)
	}
	again, _ := loadToken(path)
	other, _ := loadToken(path + "2")
	if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 || len(first) < 26 || again != first || other == first {
		t.Errorf("the tokens are %q, %q and %q, in %v (%v)", first, again, other, info, err)
	}
}

func TestATokenFileIsReadHoweverItWasSaved(t *testing.T) {
	path := filepath.Join(t.TempDir(), "token")
	for content, complaint := range map[string]string{
		"s3cret": "", " s3cret\r\n\r\n": "", "\ufeffs3cret\n": "", "\xff\xfes\x003\x00c\x00r\x00e\x00t\x00\r\x00\n\x00": "",
		"": "empty", " \n": "empty", "s3cret\nmore": "one word", "s3crét": "ASCII",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := loadToken(path)
		if complaint == "" && got != "s3cret" || complaint != "" && (err == nil || !strings.Contains(err.Error(), complaint) || strings.Contains(err.Error(), "s3cr")) {
			t.Errorf("%q gave %q, %v", content, got, err)
		}
	}
}
