package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"gohsi/hsi"
)

func newInfoCommand() *cobra.Command {
	var layout layoutFlags
	command := &cobra.Command{
		Use:   "info FILE",
		Short: "Say what a file holds",
		Long: `Say what a file holds: its arrays, and the shape, type, wavelengths, no-data
value, georeferencing and classes of the cube or label map among them.
It reads no cube's values, so it is quick on a file of any size.`,
		Example: "  gohsi-kernel info scene.hdr\n  gohsi-kernel info 'scene.mat#gt'",
		Args:    cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			t := openTerminal(command)
			contents, err := hsi.Inspect(args[0], withTerminal(t, layout.options(command)...)...)
			t.close()
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(command.OutOrStdout(), contents)
			return err
		},
	}
	layout.register(command)
	return command
}

// layoutFlags say what a file does not: which axis of an array holds the bands.
type layoutFlags struct{ bandAxis int }

func (f *layoutFlags) register(command *cobra.Command) {
	command.Flags().IntVar(&f.bandAxis, "band-axis", 0, "the `axis` of a MATLAB, NumPy or HDF5 array that holds the bands, from 0")
}

func (f *layoutFlags) options(command *cobra.Command) []hsi.LoadOption {
	if !command.Flags().Changed("band-axis") {
		return nil
	}
	return []hsi.LoadOption{hsi.BandAxis(f.bandAxis)}
}
