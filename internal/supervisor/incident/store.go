// Package incident is the black box: it saves the seconds around each fault,
// and reads them back. It runs in the supervisor, so the disk never delays the cycle.
package incident

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"armd/internal/api"
)

// The files of one incident.
const (
	SummaryFile = "summary.json"
	TraceFile   = "trace.csv"  // a row a cycle, as `armd dryrun --trace` writes
	FramesFile  = "frames.log" // every CAN frame, as `candump -l` writes
)

// formatVersion is the version of an incident's folder that this armd writes and reads.
const formatVersion = 1

// ErrNotFound is the error for an incident, or a file of one, that does not exist.
var ErrNotFound = errors.New("no such incident")

// A Summary says what happened, and to which controller.
type Summary struct {
	Version       int       `json:"version" doc:"Version of the incident format"`
	ID            string    `json:"id" doc:"Serial number and reason, such as 000007-estop"`
	Time          time.Time `json:"time" doc:"When the incident was recorded, by the wall clock."`
	Reason        string    `json:"reason" doc:"The stable name of the fault."`
	Message       string    `json:"message" doc:"The fault as a sentence, with the way out."`
	FaultAt       float64   `json:"fault_at" doc:"The trace's t at the fault, in seconds"`
	Cycles        int       `json:"cycles" doc:"Rows in the trace"`
	Robot         string    `json:"robot" doc:"The robot's name."`
	ArmdVersion   string    `json:"armd_version" doc:"The version of armd that recorded it."`
	ConfigFile    string    `json:"config_file,omitempty" doc:"The path of the cell file."`
	Configuration string    `json:"configuration,omitempty" doc:"The cell file's text when armd started"`
	Files         []string  `json:"files" doc:"The names of the incident's files."`
	Program       api.Calls `json:"program,omitempty" doc:"The chain of calls of the program that the fault interrupted, outermost first"`
}

// A Store is the folder of incidents under a state folder.
type Store struct {
	dir      string
	maxCount int
	maxBytes int64
}

// NewStore returns the incidents kept under a state folder. It touches no file.
func NewStore(stateDir string) *Store {
	return &Store{dir: filepath.Join(stateDir, "incidents"), maxCount: 50, maxBytes: 256 << 20}
}

// Path returns the folder that holds an incident's files.
func (s *Store) Path(id string) string { return filepath.Join(s.dir, id) }

// List returns every incident, newest first. One whose summary cannot be read
// is listed with the reason "unreadable", and hides no other.
func (s *Store) List() ([]Summary, error) {
	ids, err := s.ids()
	summaries := make([]Summary, 0, len(ids))
	for _, id := range slices.Backward(ids) {
		summaries = append(summaries, s.summary(id))
	}
	return summaries, err
}

// Get returns one incident, named by its id, its serial number or "last".
func (s *Store) Get(name string) (Summary, error) {
	id, err := s.find(name)
	if err != nil {
		return Summary{}, err
	}
	return s.summary(id), nil
}

// Open opens one of an incident's files. Neither name can lead out of the store.
func (s *Store) Open(name, file string) (*os.File, error) {
	id, err := s.find(name)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(s.files(id), file) {
		return nil, fmt.Errorf("%w file: %s has %s", ErrNotFound, id, strings.Join(s.files(id), ", "))
	}
	return os.OpenInRoot(s.dir, filepath.Join(id, file))
}

// Copy writes one of an incident's files to w.
func (s *Store) Copy(w io.Writer, name, file string) error {
	opened, err := s.Open(name, file)
	if err != nil {
		return err
	}
	defer opened.Close()
	_, err = io.Copy(w, opened)
	return err
}

func (s *Store) find(name string) (string, error) {
	ids, err := s.ids()
	if err != nil {
		return "", err
	}
	number, _ := strconv.Atoi(name)
	for _, id := range slices.Backward(ids) {
		if name == "last" || name == id || number == serial(id) {
			return id, nil
		}
	}
	return "", fmt.Errorf("%w: %q; `armd incidents` lists them", ErrNotFound, name)
}

// ids returns the incidents' folders, oldest first. They are ordered by serial
// number, since a controller without a network often has the wrong date.
func (s *Store) ids() ([]string, error) {
	entries, err := os.ReadDir(s.dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var ids []string
	for _, entry := range entries {
		if entry.IsDir() && serial(entry.Name()) > 0 {
			ids = append(ids, entry.Name())
		}
	}
	slices.SortFunc(ids, func(a, b string) int { return cmp.Compare(serial(a), serial(b)) })
	return ids, nil
}

// serial returns the number that an id starts with, or 0 if it is no id.
func serial(id string) int {
	digits, _, found := strings.Cut(id, "-")
	number, err := strconv.Atoi(digits)
	if !found || err != nil {
		return 0
	}
	return number
}

func (s *Store) summary(id string) Summary {
	var summary Summary
	data, err := os.ReadFile(filepath.Join(s.dir, id, SummaryFile))
	if err == nil {
		err = json.Unmarshal(data, &summary)
	}
	if err == nil && summary.Version != formatVersion {
		err = fmt.Errorf("it has format version %d, and this armd reads version %d", summary.Version, formatVersion)
	}
	if err != nil {
		summary = Summary{Reason: "unreadable", Message: fmt.Sprintf("cannot read %s: %v", SummaryFile, err)}
	}
	summary.ID, summary.Files = id, s.files(id)
	return summary
}

func (s *Store) files(id string) []string {
	return slices.DeleteFunc([]string{SummaryFile, TraceFile, FramesFile}, func(file string) bool {
		info, err := os.Lstat(filepath.Join(s.dir, id, file))
		return err != nil || !info.Mode().IsRegular()
	})
}
