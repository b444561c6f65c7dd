package main

import (
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"armd/internal/drives/canopen"
	"armd/internal/drives/socketcan"
)

func init() { register(groupCommission, newSDOCommand) }

func newSDOCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "sdo {read|write} INTERFACE NODE OBJECT [TYPE] [VALUE]",
		Short: "Read or write an object of a CANopen drive",
		Long: `Read or write an object of a CANopen drive.

OBJECT is a hexadecimal index, with any sub-index after a colon.
TYPE is u8, u16, u32, i8, i16, i32, f32, text or hex; a read can do without it.

A write goes straight to the drive, past every check of armd's, and can move it.
A running armd takes a write to one of its drives for a second master, and stops.`,
		Example: `  armd sdo read can0 3 0x6041
  armd sdo read can0 3 0x6064 i32
  armd sdo read can0 3 0x1008 text
  armd sdo write can0 3 0x6085 u32 2000000`,
		RunE: func(cmd *cobra.Command, args []string) error {
			request, err := parseSDO(args)
			if err != nil {
				return usageError{err}
			}
			port, err := socketcan.Dial(cmd.Context(), request.bus)
			if err != nil {
				return err
			}
			defer port.Close()
			shown, err := request.perform(canopen.Client{Port: port, Node: request.node, Timeout: time.Second})
			if err != nil {
				return fmt.Errorf("node %d on %s, object %v: %w", request.node, request.bus, request.object, err)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), shown)
			return err
		},
	}
}

type sdoRequest struct {
	bus    string
	node   uint8
	object canopen.Object
	kind   canopen.Type // empty for a read that does not say
	write  bool
	data   []byte
}

func parseSDO(args []string) (r sdoRequest, err error) {
	r.write = len(args) == 6 && args[0] == "write"
	if read := (len(args) == 4 || len(args) == 5) && args[0] == "read"; !read && !r.write {
		return r, fmt.Errorf("write %q or %q", "sdo read INTERFACE NODE OBJECT [TYPE]", "sdo write INTERFACE NODE OBJECT TYPE VALUE")
	}
	node, err := strconv.Atoi(args[2])
	if err != nil || node < 1 || node > canopen.MaxNode {
		return r, fmt.Errorf("the node must be a number from 1 to %d, not %.20q", canopen.MaxNode, args[2])
	}
	r.bus, r.node = args[1], uint8(node)
	if r.object, err = canopen.ParseObject(args[3]); err == nil && len(args) > 4 {
		r.kind, err = canopen.ParseType(args[4])
	}
	if err == nil && r.write {
		r.data, err = r.kind.Encode(args[5])
	}
	return r, err
}

func (r sdoRequest) perform(client canopen.Client) (string, error) {
	if r.write {
		return "written", client.Write(r.object, r.data)
	}
	data, err := client.Read(r.object)
	if err != nil || r.kind == "" {
		return canopen.Show(data), err
	}
	return r.kind.Decode(data)
}
