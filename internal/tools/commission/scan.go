package commission

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"armd/internal/drives"
	"armd/internal/drives/protocols"
	"armd/internal/drives/socketcan"
)

// overhear is long enough for a few heartbeats of drives that send them unasked.
const overhear = 350 * time.Millisecond

// Scan finds the nodes on the interfaces. It enables and changes nothing, and finding none is an error.
func Scan(ctx context.Context, interfaces []string) (*Survey, error) {
	survey, hint := &Survey{Version: SurveyVersion}, ""
	for i, name := range interfaces {
		if slices.Contains(interfaces[:i], name) {
			return nil, fmt.Errorf("%s is named twice", name)
		}
		port, err := socketcan.Dial(ctx, name)
		if err != nil {
			return nil, err
		}
		nodes, err := ScanPort(name, port)
		_ = port.Close() // nothing is waiting to be written
		if err != nil {
			return nil, err
		}
		if len(nodes) == 0 && port.Errors > 0 && !port.Link.FD {
			hint = fmt.Sprintf("; %s is set to classic CAN and shows errors, as it would if motors were answering in CAN FD", name)
		}
		bus := SurveyedBus{Interface: name}
		if !port.Link.Virtual {
			bus.BitRate, bus.DataBitRate, bus.QueueLength = port.Link.BitRate, port.Link.DataBitRate, port.Link.QueueLength
		}
		survey.Buses, survey.Nodes = append(survey.Buses, bus), append(survey.Nodes, nodes...)
	}
	if len(survey.Nodes) == 0 {
		return nil, fmt.Errorf("no node answers on %s: check the drives' power, the cable, its termination and the bit rate%s",
			strings.Join(interfaces, " or "), hint)
	}
	return survey, nil
}

// ScanPort lists the nodes on one bus.
func ScanPort(name string, port drives.Port) ([]drives.Node, error) {
	overheard, err := drives.Listen(port, overhear)
	if err != nil {
		return nil, err
	}
	// CANopen, first in the table, has to ask, and its requests could be commands to another protocol's drives.
	for _, p := range slices.Backward(protocols.Table) {
		if p.Scan == nil {
			continue
		}
		nodes, err := p.Scan(port, overheard)
		for i := range nodes {
			nodes[i].Interface = name
		}
		if err != nil || len(nodes) > 0 {
			return nodes, err
		}
	}
	return nil, nil
}

// WriteNodes prints a scan as a table.
func WriteNodes(w io.Writer, nodes []drives.Node) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "BUS\tNODE\tNAME\tVENDOR\tPRODUCT\tSERIAL\tPOSITION\tSTATE\tMODES")
	for _, n := range nodes {
		position := ""
		if n.Position != nil {
			position = strconv.FormatFloat(*n.Position, 'g', 10, 64)
		}
		name := n.Name
		if n.ReplyID != nil {
			name += fmt.Sprintf(", reply id 0x%02X", *n.ReplyID)
		}
		if n.FD {
			name += ", CAN FD"
		}
		cells := []string{
			n.Interface, fmt.Sprint(n.ID), name, identity(n.Vendor), identity(n.Product), identity(n.Serial),
			position, n.State, strings.Join(n.Modes, ", "),
		}
		for i, cell := range cells {
			if cell == "" {
				cells[i] = "-"
			}
		}
		_, _ = fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	return table.Flush()
}

func identity(number uint32) string {
	if number == 0 {
		return ""
	}
	return fmt.Sprintf("0x%08X", number)
}
