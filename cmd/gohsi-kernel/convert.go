package main

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"gohsi/hsi"
	"gohsi/internal/output"
)

type convertFlags struct {
	layout                       layoutFlags
	crop, like                   string
	bands, dropBands             []string
	wavelengths, dropWavelengths []string
}

func newConvertCommand() *cobra.Command {
	var flags convertFlags
	command := &cobra.Command{
		Use:   "convert IN OUT",
		Short: "Rewrite a cube or a label map in another format",
		Long: `Rewrite a cube or a label map in the format of OUT's extension: .tif, .hdr (ENVI),
.mat or .npy, and for a label map also .png or .csv.

The stored values are written as they are, as rows × columns × bands: nothing is
scaled, masked or dropped unless a flag says so. Rows, columns and bands count
from 0, and a range FROM:TO excludes TO.`,
		Example: `  gohsi-kernel convert scene.hdr scene.tif
  gohsi-kernel convert 'scene.mat#gt' truth.png
  gohsi-kernel convert line.hdr field.tif --crop 1000:1500,200:600 --drop-wavelengths 1340:1460,1790:1960
  gohsi-kernel convert points.csv train.tif --like scene.tif`,
		Args: cobra.ExactArgs(2),
		RunE: func(command *cobra.Command, args []string) error { return flags.run(command, args[0], args[1]) },
	}
	flags.layout.register(command)
	set := command.Flags()
	set.StringVar(&flags.crop, "crop", "", "read only this window, `TOP:BOTTOM,LEFT:RIGHT`")
	set.StringSliceVar(&flags.bands, "bands", nil, "keep these bands, a `list` of numbers and ranges")
	set.StringSliceVar(&flags.dropBands, "drop-bands", nil, "leave out these bands, a `list` of numbers and ranges")
	set.StringSliceVar(&flags.wavelengths, "wavelengths", nil, "keep the bands in these `ranges` of nanometres")
	set.StringSliceVar(&flags.dropWavelengths, "drop-wavelengths", nil, "leave out the bands in these `ranges` of nanometres")
	set.StringVar(&flags.like, "like", "", "the `cube` that a label map or a CSV's points belong to; it lends its georeferencing")
	return command
}

func (f *convertFlags) run(command *cobra.Command, in, out string) error {
	if _, err := output.Map(out); err != nil {
		return usagef("%s: %w", out, err)
	}
	window, err := f.window()
	if err != nil {
		return err
	}
	options, err := f.bandOptions()
	if err != nil {
		return err
	}
	t := openTerminal(command)
	defer t.close()
	common := withTerminal(t, append(f.layout.options(command), window...)...)
	if f.like != "" {
		grid, err := hsi.LoadCube(f.like, append(common, hsi.KeepBands(0))...)
		if err != nil {
			return err
		}
		options = append(options, hsi.ForCube(grid))
	}
	return hsi.Convert(in, out, append(common, options...)...)
}

func (f *convertFlags) window() ([]hsi.LoadOption, error) {
	if f.crop == "" {
		return nil, nil
	}
	rows, cols, _ := strings.Cut(f.crop, ",")
	top, bottom, rowsOK := parseRange(rows, strconv.Atoi)
	left, right, colsOK := parseRange(cols, strconv.Atoi)
	if !rowsOK || !colsOK {
		return nil, usagef("--crop is %q, but it must be TOP:BOTTOM,LEFT:RIGHT, as in 0:100,50:150", f.crop)
	}
	return []hsi.LoadOption{hsi.Crop(top, bottom, left, right)}, nil
}

func (f *convertFlags) bandOptions() ([]hsi.LoadOption, error) {
	var options []hsi.LoadOption
	for i, option := range []func(...int) hsi.LoadOption{hsi.KeepBands, hsi.DropBands} {
		for _, item := range [][]string{f.bands, f.dropBands}[i] {
			bands, ok := parseBands(item)
			if !ok {
				return nil, usagef("%q is neither a band's number nor a range of them, such as 103:108", item)
			}
			options = append(options, option(bands...))
		}
	}
	for i, option := range []func(from, to float64) hsi.LoadOption{hsi.KeepWavelengths, hsi.DropWavelengths} {
		for _, item := range [][]string{f.wavelengths, f.dropWavelengths}[i] {
			from, to, ok := parseRange(item, func(text string) (float64, error) { return strconv.ParseFloat(text, 64) })
			if !ok {
				return nil, usagef("%q is not a range of nanometres, such as 1340:1460", item)
			}
			options = append(options, option(from, to))
		}
	}
	return options, nil
}

func parseRange[T int | float64](text string, parse func(string) (T, error)) (from, to T, ok bool) {
	first, second, _ := strings.Cut(text, ":")
	from, firstErr := parse(strings.TrimSpace(first))
	to, secondErr := parse(strings.TrimSpace(second))
	return from, to, firstErr == nil && secondErr == nil && from >= 0 && from < to
}

func parseBands(item string) (bands []int, ok bool) {
	const most = 1 << 20 // far more than any file has
	if band, err := strconv.Atoi(strings.TrimSpace(item)); err == nil {
		return []int{band}, true
	}
	from, to, ok := parseRange(item, strconv.Atoi)
	for band := from; ok && band < min(to, from+most); band++ {
		bands = append(bands, band)
	}
	return bands, ok
}
