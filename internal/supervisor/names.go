package supervisor

import (
	"maps"
	"slices"
	"strings"

	"armd/internal/api"
	"armd/internal/format/text"
	"armd/internal/safety"
)

// indexOf finds a name as it is spelt, or failing that in another letter case.
func indexOf(what, name string, names []string) (int, error) {
	index := slices.Index(names, name)
	if index < 0 {
		index = slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	}
	if index < 0 {
		return 0, notFound(what, name, names)
	}
	return index, nil
}

func notFound(what, name string, names []string) error {
	return api.Errorf(api.CodeNotFound, "there is no %s named %.64q; %s", what, name, text.Suggest(name, names))
}

func sortedKeys[T any](byName map[string]T) []string { return slices.Sorted(maps.Keys(byName)) }

func signalIndex(what, name string, signals []safety.Signal) (int, error) {
	names := make([]string, len(signals))
	for i, signal := range signals {
		names[i] = signal.Name
	}
	return indexOf(what, name, names)
}

// checkReason refuses a reason that no state could ever have. None at all is fine.
func checkReason(name string) error {
	if name == "" {
		return nil
	}
	var names []string
	for _, reason := range safety.Reasons() {
		names = append(names, reason.String())
	}
	_, err := indexOf("reason", name, names)
	return err
}
