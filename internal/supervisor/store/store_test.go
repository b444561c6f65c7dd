package store

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"armd/internal/kin"
)

var pick = Point{
	Robot: "ur10", Joints: []float64{0, -1.5, 1.5, 0, 1.25, 0}, Tool: "gripper",
	Pose: kin.Pose{R: kin.NoRotation, P: kin.Vec3{X: 0.6, Y: 0.2, Z: 0.3}},
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, dir string) *Store {
	t.Helper()
	s, err := Open(dir)
	must(t, err)
	t.Cleanup(func() { s.Close() })
	return s
}

func wantValue[T any](t *testing.T, shelf *Shelf[T], name string, want T) {
	t.Helper()
	if got, err := shelf.Get(name); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%s is %+v, %v; want %+v", name, got, err, want)
	}
}

func TestFrozenSamplesOfVersion1(t *testing.T) {
	s, err := Borrow("testdata/v1")
	must(t, err)
	defer s.Close()
	wantValue(t, &s.Points, "pick", pick)
	wantValue(t, &s.Tools, "gripper", kin.Pose{R: kin.NoRotation, P: kin.Vec3{Z: 0.12}})
	wantValue(t, &s.Frames, "table", kin.Pose{R: kin.FromRPY(0, 0, 0.5), P: kin.Vec3{X: 0.5}})
	wantValue(t, &s.Programs, "fetch", "movej pick\nwait 1s\n")
	wantValue(t, &s.selection, "selection", "gripper")
	wantValue(t, &s.mastering, "mastering", Mastering{"ur10", []float64{0.25, -0.5}, []string{"can0 node 1, 651898.5 counts", "can0 node 2, -1000 counts"}})
	wantValue(t, &s.parked, "parked", Parked{"ur10", []float64{0.5, -1.5}})

	frozen, err := os.ReadFile("testdata/v1/points/pick.toml")
	if must(t, err); encodePoint(pick) != string(frozen) {
		t.Errorf("a point is now written as\n%s", encodePoint(pick))
	}
}

func TestChangesSurviveReopening(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	must(t, errors.Join(s.Points.Put("a", pick), s.Points.Put("b", pick), s.Points.Put("größe", pick)))
	if err := s.Points.Rename("a", "b"); !errors.Is(err, ErrExists) {
		t.Errorf("renaming onto a point gives %v", err)
	}
	must(t, errors.Join(s.Points.Delete("b"), s.Points.Rename("a", "c")))
	if _, err := Open(dir); !errors.Is(err, ErrInUse) {
		t.Errorf("a second Open gives %v", err)
	}
	must(t, s.Close())

	got, err := open(t, dir).Points.List()
	if want := []Entry[Point]{{"c", pick, nil}, {"größe", pick, nil}}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("the points are %+v, %v", got, err)
	}
}

func TestBorrowChangesNothingOnDisk(t *testing.T) {
	dir := t.TempDir()
	owner := open(t, dir)
	must(t, owner.Points.Put("a", pick))
	s, err := Borrow(dir)
	must(t, err)
	defer s.Close()
	must(t, s.Points.Rename("a", "b"))
	if got, _ := s.Points.List(); len(got) != 1 || got[0].Name != "b" {
		t.Errorf("the borrower sees %+v", got)
	}
	if got, _ := owner.Points.List(); len(got) != 1 || got[0].Name != "a" {
		t.Errorf("the owner sees %+v", got)
	}
}

func TestDamagedFilesAreReportedAndKept(t *testing.T) {
	whole := encodePoint(pick)
	damaged := []string{
		strings.Replace(whole, "version = 1", "version = 2", 1), strings.Replace(whole, "-1.5", "nan", 1),
		strings.Replace(whole, `"0.6m"`, "600", 1), "\x00\x00\x00\x00", "\x89PNG\x00\x01",
	}
	for cut := range len(whole) - 1 {
		damaged = append(damaged, whole[:cut])
	}
	s := open(t, t.TempDir())
	must(t, s.Points.Put("good", pick))
	file := s.Points.Path("bad")
	for _, content := range damaged {
		must(t, os.WriteFile(file, []byte(content), 0o600))
		for _, err := range []error{s.Points.Put("bad", pick), s.Points.Delete("bad"), s.Points.Rename("good", "bad")} {
			if !errors.Is(err, ErrDamaged) || !strings.Contains(err.Error(), file) {
				t.Fatalf("%q gives %v", content, err)
			}
		}
		if kept, _ := os.ReadFile(file); string(kept) != content || len(s.Damaged()) != 1 {
			t.Fatalf("%q became %q, and is reported as %v", content, kept, s.Damaged())
		}
	}
	wantValue(t, &s.Points, "good", pick)
}

func TestNamesStayInsideTheFolder(t *testing.T) {
	outside := t.TempDir()
	dir := filepath.Join(outside, "state")
	s := open(t, dir)
	for _, name := range []string{"", ".", "..", "../x", "../../x", "/x", "a/b", `a\b`, "a\x00", strings.Repeat("a", 300)} {
		if err := s.Programs.Put(name, "wait"); !errors.Is(err, ErrName) {
			t.Errorf("%q gives %v", name, err)
		}
	}
	must(t, os.Symlink(outside, filepath.Join(dir, "points")))
	if err := s.Points.Put("x", pick); err == nil {
		t.Error("a point was written through a link that leaves the folder")
	}
	if entries, _ := os.ReadDir(outside); len(entries) != 1 {
		t.Errorf("outside there is now %v", entries)
	}
}

// A limit on the size of files fails a write half-way, as a full disk does.
func TestFailedWriteKeepsTheOldContent(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir)
	must(t, s.Programs.Put("p", "wait\n"))
	var limit unix.Rlimit
	must(t, unix.Getrlimit(unix.RLIMIT_FSIZE, &limit))
	signal.Ignore(unix.SIGXFSZ)
	must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1 << 20, Max: limit.Max}))
	err := s.Programs.Put("p", strings.Repeat("stop\n", 1<<20))
	must(t, unix.Setrlimit(unix.RLIMIT_FSIZE, &limit))
	if files, _ := os.ReadDir(filepath.Join(dir, "programs")); err == nil || len(files) != 1 {
		t.Errorf("the write gives %v and leaves %v", err, files)
	}
	wantValue(t, &s.Programs, "p", "wait\n")
}

func TestKillLeavesOldOrNewContent(t *testing.T) {
	versions := []string{strings.Repeat("wait\n", 20000), strings.Repeat("stop\n", 30000)}
	if dir := os.Getenv("STORE_TEST_WRITER"); dir != "" {
		for s, i := open(t, dir), 0; ; i++ {
			must(t, s.Programs.Put("p", versions[i%2]))
			fmt.Println()
		}
	}
	dir := t.TempDir()
	for writes := range 8 {
		writer := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		writer.Env = append(os.Environ(), "STORE_TEST_WRITER="+dir)
		pipe, err := writer.StdoutPipe()
		must(t, errors.Join(err, writer.Start()))
		progress := bufio.NewScanner(pipe)
		for range writes + 1 {
			progress.Scan()
		}
		must(t, writer.Process.Kill())
		_ = writer.Wait() // it reports the kill

		s := open(t, dir)
		got, err := s.Programs.Get("p")
		if files, _ := os.ReadDir(filepath.Join(dir, "programs")); got != versions[0] && got != versions[1] || len(files) != 1 {
			t.Fatalf("after a kill the program has %d bytes (%v), and the folder holds %v", len(got), err, files)
		}
		must(t, s.Close())
	}
}
