package commission

import (
	"encoding/json"
	"fmt"

	"armd/internal/config/text"
	"armd/internal/drives"
)

// SurveyVersion is the version of the format that "armd scan --json" prints.
const SurveyVersion = 1

// Survey is a scan as it is saved.
type Survey struct {
	Version int           `json:"version"`
	Nodes   []drives.Node `json:"nodes"`
}

// ReadSurvey reads a saved scan.
func ReadSurvey(path string) ([]drives.Node, error) {
	contents, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var survey Survey
	if err := json.Unmarshal([]byte(contents), &survey); err != nil {
		return nil, fmt.Errorf("%s is not what \"armd scan --json\" prints: %w", path, err)
	}
	if survey.Version != SurveyVersion {
		return nil, fmt.Errorf("%s is a scan of version %d, and this armd reads version %d; scan again", path, survey.Version, SurveyVersion)
	}
	return survey.Nodes, nil
}
