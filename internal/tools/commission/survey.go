package commission

import (
	"encoding/json"
	"fmt"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/format/text"
)

// SurveyVersion is the version of the format that "armd scan --json" prints.
const SurveyVersion = 1

// Survey is what a scan found.
type Survey struct {
	Version int           `json:"version"`
	Buses   []SurveyedBus `json:"buses"`
	Nodes   []drives.Node `json:"nodes"` // in the order of the buses, and then by node id
}

// SurveyedBus is how an interface was set up. What it would not tell is left out.
type SurveyedBus struct {
	Interface   string `json:"interface"`
	BitRate     int    `json:"bitrate,omitempty"`
	DataBitRate int    `json:"data_bitrate,omitempty"`
	QueueLength int    `json:"queue_length,omitempty"`
}

// ReadSurvey reads a saved scan.
func ReadSurvey(path string) (*Survey, error) {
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
	for _, n := range survey.Nodes {
		if n.Protocol != "" && protocols.Find(n.Protocol) == nil {
			return nil, fmt.Errorf("%s: node %d has the unknown protocol %.40q; scan again", path, n.ID, n.Protocol)
		}
		if err := drives.CheckInterfaceName(n.Interface); err != nil {
			return nil, fmt.Errorf("%s: node %d: %w", path, n.ID, err)
		}
	}
	return &survey, nil
}
