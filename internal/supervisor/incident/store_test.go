package incident

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

func content(text string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	}
}

func mustSave(t *testing.T, store *Store, reason, trace string) string {
	t.Helper()
	id, err := store.save(Summary{Reason: reason}, content(trace), content(""))
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func wantListed(t *testing.T, store *Store, want ...string) []Summary {
	t.Helper()
	summaries, err := store.List()
	var ids []string
	for _, summary := range summaries {
		ids = append(ids, summary.ID)
	}
	if err != nil || !slices.Equal(ids, want) {
		t.Fatalf("listed %v, %v; want %v", ids, err, want)
	}
	return summaries
}

func readFile(t *testing.T, store *Store, name, file string) string {
	t.Helper()
	var text strings.Builder
	if err := store.Copy(&text, name, file); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestIncidentsAreFoundByIDNumberOrLast(t *testing.T) {
	store := NewStore(t.TempDir())
	wantListed(t, store)
	mustSave(t, store, "estop", "first")
	mustSave(t, store, "bus_off", "second")
	wantListed(t, store, "000002-bus_off", "000001-estop")
	for name, want := range map[string]string{"000001-estop": "first", "1": "first", "last": "second"} {
		if got := readFile(t, store, name, TraceFile); got != want {
			t.Errorf("%s holds %q, want %q", name, got, want)
		}
	}
	for _, bad := range [][2]string{{"3", TraceFile}, {"", TraceFile}, {"..", "token"}, {"1", "../000002-bus_off/trace.csv"}} {
		if _, err := store.Open(bad[0], bad[1]); !errors.Is(err, ErrNotFound) {
			t.Errorf("Open(%q, %q): %v", bad[0], bad[1], err)
		}
	}
}

func TestDiskUseIsBounded(t *testing.T) {
	store := NewStore(t.TempDir())
	store.maxCount, store.maxBytes = 3, 10_000
	for range 5 {
		mustSave(t, store, "estop", "")
	}
	wantListed(t, store, "000005-estop", "000004-estop", "000003-estop")
	mustSave(t, store, "estop", strings.Repeat("x", 6000))
	mustSave(t, store, "estop", strings.Repeat("x", 6000))
	wantListed(t, store, "000007-estop")
}

func TestAFullDiskLeavesNoHalfIncidentAndKeepsTheNewestSummary(t *testing.T) {
	store := NewStore(t.TempDir())
	mustSave(t, store, "estop", "")
	_, err := store.save(Summary{Reason: "bus_off"}, content("rows"), func(io.Writer) error { return syscall.ENOSPC })
	if !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("save: %v", err)
	}
	if entries, _ := os.ReadDir(store.dir); len(entries) != 1 {
		t.Errorf("the store holds %v", entries)
	}
	if files := wantListed(t, store, "000002-bus_off")[0].Files; len(files) != 1 {
		t.Errorf("it claims to have %v", files)
	}
}

func TestAnUnreadableSummaryHidesNothing(t *testing.T) {
	for damage, want := range map[string]string{`{"version":`: "end of JSON", `{"version":2}`: "format version 2"} {
		store := NewStore(t.TempDir())
		mustSave(t, store, "estop", "")
		id := mustSave(t, store, "bus_off", "rows")
		if err := os.WriteFile(filepath.Join(store.Path(id), SummaryFile), []byte(damage), 0o600); err != nil {
			t.Fatal(err)
		}
		got := wantListed(t, store, id, "000001-estop")[0]
		if got.Reason != "unreadable" || !strings.Contains(got.Message, want) || readFile(t, store, id, TraceFile) != "rows" {
			t.Errorf("%s: %+v", damage, got)
		}
	}
}
