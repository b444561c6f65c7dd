package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"armd/internal/api"
	"armd/internal/daemon"
	"armd/internal/supervisor/backup"
	"armd/internal/supervisor/store"
)

func init() {
	register(groupOperate, newBackupCommand)
	register(groupOperate, newRestoreCommand)
}

func newBackupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Save the cell's files and all that is taught in one file",
		Long: `Save a whole cell in one zip file: its cell, robot and device files, and its points, frames,
tools, programs, kept variables and mastering. Tokens, TLS keys and incidents are left out.

They come from the running daemon, or with --state from a folder. FILE must be new.`,
		Example: `  armd backup cell-3.zip
  armd backup --state /var/lib/armd --config /etc/armd/cell.toml cell-3.zip`,
		Args: cobra.ExactArgs(1),
	}
	connect := addSocketFlag(cmd)
	state := cmd.Flags().String("state", "", "read the state folder `DIR`, which needs no daemon")
	cellFile := addCellFlags(cmd, "with --state: also save this cell `FILE`, and those that it names")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		file := args[0]
		if _, err := os.Lstat(file); err == nil {
			return fmt.Errorf("%s exists, and may be the only copy of a cell: choose another name, or delete it first", file)
		}
		switch {
		case *state != "":
			err = backUpFolder(file, *state, cellFile)
		case cellFile.given():
			return usagef("--config and --arm go with --state; a running daemon saves its own cell")
		default:
			var content []byte
			if content, err = connect().Get(cmd.Context(), api.Prefix+"/backup"); err == nil {
				err = store.WriteFile(file, content)
			}
		}
		if err != nil {
			return err
		}
		saved, err := backup.Read(file)
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "saved %s (%s)\n", file, saved.Summary())
		}
		return err
	}
	return cmd
}

func backUpFolder(file, state string, source *cellFlags) error {
	cell, err := source.load()
	if err != nil {
		return err
	}
	archive, err := backup.Take(state, cell)
	if err != nil {
		return err
	}
	return archive.Save(file)
}

func newRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "restore FILE",
		Short: "Bring a cell back from a backup, and keep what that replaces",
		Long: `Make a state folder hold what a backup does, and unpack the cell's files. armd must be stopped.

Whatever this replaces is first saved as a backup of its own, in the state folder's replaced/.`,
		Example: `  sudo armd restore --cell-dir /etc/armd cell-3.zip
  armd restore --state ~/bench cell-3.zip`,
		Args: cobra.ExactArgs(1),
	}
	usual, _ := daemon.DefaultState(false)
	state := cmd.Flags().String("state", usual, "the state folder `DIR`")
	cellDir := cmd.Flags().String("cell-dir", "", "the folder `DIR` for the cell's files (default: cell/ in the state folder)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *state == "" {
			return usagef("--state is empty")
		}
		archive, err := backup.Read(args[0])
		if err != nil {
			return err
		}
		out, dir := cmd.OutOrStdout(), cmp.Or(*cellDir, backup.CellDir(*state))
		kept, err := archive.Restore(*state, dir)
		if kept != "" {
			fmt.Fprintln(out, "what was there before is saved in", kept)
		}
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "restored the backup of %s to %s (%s)\n", archive.Time.Format(time.DateTime+" MST"), *state, archive.Summary())
		if archive.CellFile != "" {
			fmt.Fprintln(out, "the cell is described by", filepath.Join(dir, archive.CellFile))
		}
		if archive.State["mastering.toml"] != nil {
			warn(cmd, "the stored offsets hold only for the arm and encoders that they were found on: check the arm against its marks before you play a program")
		}
		return nil
	}
	return cmd
}
