package incident

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
)

// draft is the folder in which an incident is written. A rename then publishes it whole.
const draft = ".writing"

// save stores one incident, then deletes the oldest ones that no longer fit, and returns its id.
// On a full disk the oldest make room for it. If that is not enough, its summary is stored alone.
func (s *Store) save(summary Summary, trace, frames func(io.Writer) error) (string, error) {
	ids, err := s.ids()
	if err != nil {
		return "", err
	}
	number := 1
	if len(ids) > 0 {
		number += serial(ids[len(ids)-1])
	}
	summary.Version = formatVersion
	summary.ID = fmt.Sprintf("%06d-%s", number, summary.Reason)
	summary.Files = []string{SummaryFile, TraceFile, FramesFile}
	for {
		err = s.publish(summary, summary.writeJSON, trace, frames)
		if !diskFull(err) || len(ids) == 0 || os.RemoveAll(s.Path(ids[0])) != nil {
			break
		}
		ids = ids[1:]
	}
	if summary.Files = summary.Files[:1]; diskFull(err) && s.publish(summary, summary.writeJSON) == nil {
		return summary.ID, fmt.Errorf("only its summary fits: %w", err)
	}
	if err != nil {
		return "", err
	}
	return summary.ID, s.prune(append(ids, summary.ID))
}

func diskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT)
}

// publish writes the summary's files, in their order, and leaves either all or nothing.
func (s *Store) publish(summary Summary, contents ...func(io.Writer) error) error {
	folder := s.Path(draft)
	defer os.RemoveAll(folder)
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	for i, write := range contents {
		if err := writeFile(filepath.Join(folder, summary.Files[i]), write); err != nil {
			return err
		}
	}
	return os.Rename(folder, s.Path(summary.ID))
}

func (summary Summary) writeJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(summary)
}

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 64<<10)
	if err = write(buffer); err == nil {
		err = errors.Join(buffer.Flush(), file.Sync())
	}
	return errors.Join(err, file.Close())
}

// prune deletes the oldest of ids until the rest are within the store's bounds. The newest always stays.
func (s *Store) prune(ids []string) error {
	var bytes int64
	for age := range ids {
		id := ids[len(ids)-1-age]
		for _, file := range s.files(id) {
			if info, err := os.Stat(filepath.Join(s.Path(id), file)); err == nil {
				bytes += info.Size()
			}
		}
		if age > 0 && (age >= s.maxCount || bytes > s.maxBytes) {
			if err := os.RemoveAll(s.Path(id)); err != nil {
				return err
			}
		}
	}
	return nil
}
