package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"gohsi/hsi"
	"gohsi/internal/envinames"
	"gohsi/internal/output"
)

type classifyFlags struct {
	*methodFlags
	train, out, scores, truth string
}

func newClassifyCommand() *cobra.Command {
	var f classifyFlags
	command := &cobra.Command{
		Use:   "classify CUBE --train LABELS --out MAP",
		Short: "Map a cube from a few labelled pixels",
		Long: `Map a cube from a few labelled pixels.

An output's format follows its extension. Wherever a path is taken,
scene.mat#name picks one variable or data set.`,
		Example: "  gohsi-kernel classify scene.hdr --train labels.csv --out map.tif --truth truth.mat",
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.train, "train", "", "the `file` of training labels; 0 is no label")
	flags.StringVar(&f.out, "out", "", "the `file` to write the map to: .tif, .hdr, .mat, .npy, .png or .csv")
	flags.StringVar(&f.scores, "scores", "", "a `file` for the scores: rows × columns × classes, in rising order")
	flags.StringVar(&f.truth, "truth", "", "a `file` of ground truth to score against, training pixels aside")
	f.methodFlags = addMethodFlags(command, false)
	require(command, "train", "out")
	return command
}

func require(command *cobra.Command, flags ...string) {
	for _, name := range flags {
		cobra.CheckErr(command.MarkFlagRequired(name))
	}
}

// checkOutputs refuses, before the long part, an output that could not be
// written or that would replace an input.
func (f *classifyFlags) checkOutputs(cubePath string) error {
	taken := []string{cubePath, f.train, f.truth, f.mask}
	for _, out := range []struct {
		flag, name string
		parse      func(string) (output.Target, error)
	}{{"out", f.out, output.Map}, {"scores", f.scores, output.Cube}} {
		if !f.flags.Changed(out.flag) {
			continue
		}
		target, err := out.parse(out.name)
		if err != nil {
			return usagef("--%s %s: %w", out.flag, out.name, err)
		}
		if err := errors.Join(refuseOverwrite(out.flag, target.Path, taken), target.Check()); err != nil {
			return err
		}
		taken = append(taken, target.Path)
	}
	return nil
}

func refuseOverwrite(flag, path string, others []string) error {
	for _, other := range others {
		file, _, _ := strings.Cut(other, "#")
		if other != "" && (sameFile(path, other) || sameFile(path, file) || describes(path, file) || describes(file, path)) {
			return usagef("--%s %s would replace %s, which this command also uses; choose another name", flag, path, other)
		}
	}
	return nil
}

// describes reports whether two names are those of one ENVI image, of which
// writing either replaces both.
func describes(header, data string) bool {
	_, missing := os.Stat(header)
	if target, _ := output.Map(data); missing != nil && target.Format != output.ENVI {
		return false // the data is not read by that header, and not written with it
	}
	extension := filepath.Ext(header)
	return strings.EqualFold(extension, ".hdr") && slices.ContainsFunc(envinames.Headers(data), func(path string) bool {
		return sameFile(header, strings.TrimSuffix(path, ".hdr")+extension)
	})
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return filepath.Clean(a) == filepath.Clean(b) || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// loadLabels returns a split whose Test is nil if no truth was given.
func (f *classifyFlags) loadLabels(t *terminal, cube *hsi.Cube) (*hsi.Split, error) {
	load := withTerminal(t, hsi.ForCube(cube))
	if !f.flags.Changed("truth") {
		train, err := hsi.LoadLabels(f.train, load...)
		return &hsi.Split{Train: train}, err
	}
	truth, err := hsi.LoadLabels(f.truth, load...)
	if err != nil {
		return nil, err
	}
	train, err := hsi.LoadLabels(f.train, append(load, hsi.MatchClasses(truth))...)
	if err != nil {
		return nil, err
	}
	return hsi.SplitGiven(truth, train, withTerminal[hsi.SplitOption](t)...)
}

func (f *classifyFlags) run(command *cobra.Command, cubePath string) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	if err := f.checkOutputs(cubePath); err != nil {
		return err
	}
	t := openTerminal(command)
	defer t.close()
	cube, mask, err := f.loadScene(command, t, cubePath)
	if err != nil {
		return err
	}
	split, err := f.loadLabels(t, cube)
	if err != nil {
		return err
	}
	numbers := []hsi.ClassifyOption{f.kernels()[0], hsi.Sigma2(f.sigma2[0]), hsi.Alpha(f.alpha[0]), hsi.Window(f.window[0])}
	result, err := hsi.Classify(cube, split.Train, withTerminal(t, slices.Concat(numbers, options, mask)...)...)
	if err != nil {
		return err
	}
	call := withTerminal[hsi.CallOption](t)
	if err := hsi.SaveLabels(f.out, result.Labels, call...); err != nil {
		return err
	}
	if f.scores != "" {
		if err := hsi.SaveCube(f.scores, result.Scores(), call...); err != nil {
			return err
		}
	}
	t.clearBar()
	fmt.Fprintf(command.OutOrStdout(), "Classified %d pixels into %d classes from %d labels: %s\n", result.Labels.Count(), len(result.Classes()), split.Train.Count(), f.out)
	if cell := result.Cell(); cell != "" {
		fmt.Fprintf(command.OutOrStdout(), "\n%s\n", cell)
	}
	if split.Test == nil {
		return nil
	}
	report, err := hsi.Score(result.Labels, split.Test, hsi.WithNotices(nil)) // the report lists them itself
	if err != nil {
		return err
	}
	fmt.Fprintf(command.OutOrStdout(), "OA %.4f  AA %.4f  kappa %.4f\n\n%v\n", report.OA, report.AA, report.Kappa, report)
	return nil
}
