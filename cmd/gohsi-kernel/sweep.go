package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"gohsi/hsi"
	"gohsi/internal/atomicfile"
	"gohsi/internal/sweeptask"
)

type sweepFlags struct {
	*methodFlags
	truth, out, store    string
	labels               []int
	runs, seed, disjoint int
	slurm                bool
	cluster              hsi.Cluster
}

var clusterFlags = []string{"partition", "account", "time", "cpus", "at-once", "detach"}

func newSweepCommand() *cobra.Command {
	var f sweepFlags
	command := &cobra.Command{
		Use:   "sweep CUBE --truth LABELS --out TABLE.csv",
		Short: "Measure the accuracy of a grid of settings over repeated splits",
		Long: `Measure the accuracy of a grid of settings over repeated splits.

Every combination of the lists is tried on the same splits. The table has a row
for each, in the order of the flags below, with --labels varying fastest.`,
		Example: "  gohsi-kernel sweep scene.mat --truth truth.mat --labels 3,5 --runs 20 --sigma2 20,50,110 --out table.csv",
		Args:    cobra.ExactArgs(1),
		RunE:    func(command *cobra.Command, args []string) error { return f.run(command, args[0]) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.truth, "truth", "", "the `file` of ground truth to draw the splits from")
	flags.StringVar(&f.out, "out", "", "the `file` to write the table to: .csv, or a summary as .md, .tex, .html or .txt")
	f.methodFlags = addMethodFlags(command, true)
	flags.Lookup("mask").Usage = "use only this `file`'s non-zero pixels, in the graph and in the splits"
	addNumbers(flags, &f.labels, true, "labels", "training labels a class", 10)
	flags.IntVar(&f.runs, "runs", 10, "splits for each setting")
	flags.IntVar(&f.seed, "seed", 1, "the first run's seed; each later run takes the next")
	flags.IntVar(&f.disjoint, "disjoint", 0, "keep training and test pixels apart in space, with a buffer of this many `pixels`")
	flags.StringVar(&f.store, "store", "", "keep finished pieces in this `folder`, and do only what it lacks")
	flags.BoolVar(&f.slurm, "slurm", false, "run as a Slurm job array; --memory is then for each task")
	flags.StringVar(&f.cluster.Partition, "partition", "", "Slurm's partition")
	flags.StringVar(&f.cluster.Account, "account", "", "Slurm's account")
	flags.Var((*timeLimit)(&f.cluster.Time), "time", "time limit for each task: 90m, 2h, or any of sbatch's forms")
	flags.IntVar(&f.cluster.CPUs, "cpus", 1, "CPUs for each task")
	flags.IntVar(&f.cluster.AtOnce, "at-once", 0, "the most `tasks` to run at one time")
	flags.BoolVar(&f.cluster.Detach, "detach", false, "submit and exit; the same command writes the table once it is done")
	require(command, "truth", "out")
	return command
}

// sweepOptions returns the options that need no file read.
func (f *sweepFlags) sweepOptions() ([]hsi.SweepOption, error) {
	options := []hsi.SweepOption{hsi.LabelCounts(f.labels...), hsi.Runs(f.runs), hsi.Seed(f.seed)}
	if f.method == "paper" {
		options = append(options, hsi.VaryKernel(f.kernels()...), hsi.VarySigma2(f.sigma2...), hsi.VaryAlpha(f.alpha...), hsi.VaryWindow(f.window...))
	}
	shared, err := f.options()
	if err != nil {
		return nil, err
	}
	for _, o := range shared {
		options = append(options, o)
	}
	if f.flags.Changed("disjoint") {
		options = append(options, hsi.Disjoint(f.disjoint))
	}
	if f.flags.Changed("store") {
		options = append(options, hsi.Store(f.store))
	}
	if f.slurm {
		f.cluster.Memory, err = parseSize("--memory", f.memory)
		return append(options, hsi.Slurm(f.cluster)), err
	}
	if i := slices.IndexFunc(clusterFlags, f.flags.Changed); i >= 0 {
		return nil, usagef("--%s goes with --slurm", clusterFlags[i])
	}
	return options, nil
}

func (f *sweepFlags) run(command *cobra.Command, cubePath string) error {
	options, err := f.sweepOptions()
	if err != nil {
		return err
	}
	if !slices.Contains([]string{".csv", ".md", ".tex", ".html", ".txt"}, strings.ToLower(filepath.Ext(f.out))) {
		return usagef("--out %s must end in .csv, .md, .tex, .html or .txt", f.out)
	}
	if err := errors.Join(refuseOverwrite("out", f.out, []string{cubePath, f.truth, f.mask}), atomicfile.Check(f.out)); err != nil {
		return err
	}
	t := openTerminal(command)
	defer t.close()
	cube, mask, err := f.loadScene(command, t, cubePath)
	if err != nil {
		return err
	}
	for _, o := range mask {
		options = append(options, o)
	}
	truth, err := hsi.LoadLabels(f.truth, withTerminal(t, hsi.ForCube(cube))...)
	if err != nil {
		return err
	}
	trials, err := hsi.Sweep(cube, truth, withTerminal(t, options...)...)
	t.clearBar()
	if errors.Is(err, hsi.ErrPending) {
		fmt.Fprintln(command.OutOrStdout(), err)
		return nil
	}
	if err != nil {
		return err
	}
	table := trials.Table()
	if err := table.Save(f.out); err != nil {
		fmt.Fprint(command.OutOrStdout(), table.CSV()) // so that the work is not lost
		return err
	}
	fmt.Fprintln(command.OutOrStdout(), table)
	return nil
}

func newSweepTaskCommand() *cobra.Command {
	return &cobra.Command{
		Use:    sweeptask.Command + " STORE PLAN INDEX",
		Short:  "Do one task of a sweep's job array",
		Hidden: true,
		Args:   cobra.ExactArgs(3),
		RunE: func(command *cobra.Command, args []string) error {
			index, err := strconv.Atoi(args[2])
			if err != nil {
				return usagef("the task's index is %q, not a number", args[2])
			}
			return sweeptask.Run(command.Context(), args[0], args[1], index)
		},
	}
}
