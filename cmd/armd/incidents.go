package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"armd/internal/api"
	"armd/internal/api/client"
	"armd/internal/api/web"
	"armd/internal/daemon"
	"armd/internal/supervisor/incident"
)

func init() { register(groupOperate, newIncidentsCommand) }

func newIncidentsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "incidents [ID [FILE]]",
		Short: "List and show the records of past faults",
		Long: `List the records of past faults, show one, or print one of its files.

Each holds the ten seconds before a fault, and the stop. ID is an incident's id,
its number, or "last". They come from the running daemon, or with --state from a folder.`,
		Example: `  armd incidents
  armd incidents last
  armd incidents 7 trace.csv > fault.csv
  armd incidents --state /var/lib/armd last frames.log`,
		Args: cobra.MaximumNArgs(3),
	}
	connect := addSocketFlag(cmd)
	state := cmd.Flags().String("state", "", "read the state folder `DIR`, which needs no daemon")
	asJSON := cmd.Flags().Bool("json", false, "answer in JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var source incidentSource = incident.NewStore(*state)
		if *state == "" {
			source = remoteIncidents{cmd, connect()}
		} else if _, err := os.ReadDir(*state); err != nil {
			return fmt.Errorf("cannot read the state folder: %w", err)
		}
		if len(args) > 0 && (args[0] == "list" || args[0] == "show") { // as "point list" and "point show" would suggest
			args = args[1:]
		}
		switch out := cmd.OutOrStdout(); len(args) {
		case 0:
			return listIncidents(out, source, *asJSON)
		case 1:
			return showIncident(out, source, args[0], *asJSON)
		case 2:
			return source.Copy(out, args[0], args[1])
		}
		return usagef("give one incident, and at most one of its files")
	}
	return cmd
}

type incidentSource interface {
	List() ([]incident.Summary, error)
	Get(id string) (incident.Summary, error)
	Copy(w io.Writer, id, file string) error
}

func listIncidents(out io.Writer, source incidentSource, asJSON bool) error {
	summaries, err := source.List()
	switch {
	case err != nil:
		return err
	case asJSON:
		return json.NewEncoder(out).Encode(web.IncidentList{Incidents: summaries})
	case len(summaries) == 0:
		_, err := fmt.Fprintln(out, "No incidents.")
		return err
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, s := range summaries {
		what, _, _ := strings.Cut(s.Message, ": ")
		fmt.Fprintf(table, "%s\t%s\t%s\n", s.ID, s.Time.Local().Format(time.DateTime), what)
	}
	return table.Flush()
}

func showIncident(out io.Writer, source incidentSource, id string, asJSON bool) error {
	s, err := source.Get(id)
	if err != nil {
		return err
	}
	if asJSON {
		return json.NewEncoder(out).Encode(s)
	}
	_, err = fmt.Fprintf(out, `incident  %s
time      %s
reason    %s
          %s
program   %s
trace     %d cycles, with the fault at t = %.3f s
robot     %s
cell      %s
armd      %s
files     %s

Print one with: armd incidents %[1]s FILE
`, s.ID, s.Time.Local().Format("2006-01-02 15:04:05.000 MST"), s.Reason, s.Message, cmp.Or(s.Program.String(), "none was running"), s.Cycles, s.FaultAt,
		s.Robot, cmp.Or(s.ConfigFile, "simulated"), s.ArmdVersion, strings.Join(s.Files, ", "))
	return err
}

// remoteIncidents are those of the running daemon.
type remoteIncidents struct {
	cmd    *cobra.Command
	daemon *client.Client
}

func (r remoteIncidents) get(parts ...string) ([]byte, error) {
	path := "/api/v1/incidents"
	for _, part := range parts {
		path += "/" + url.PathEscape(part)
	}
	data, err := r.daemon.Get(r.cmd.Context(), path)
	if err != nil && !errors.As(err, new(*api.Problem)) {
		err = fmt.Errorf("%w\nWithout a daemon, name its state folder: armd incidents --state %s", err, daemon.ServiceState)
	}
	return data, err
}

func (r remoteIncidents) List() ([]incident.Summary, error) {
	var list web.IncidentList
	data, err := r.get()
	if err == nil {
		err = json.Unmarshal(data, &list)
	}
	return list.Incidents, err
}

func (r remoteIncidents) Get(id string) (summary incident.Summary, err error) {
	data, err := r.get(id)
	if err == nil {
		err = json.Unmarshal(data, &summary)
	}
	return summary, err
}

func (r remoteIncidents) Copy(w io.Writer, id, file string) error {
	data, err := r.get(id, file)
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}
