package main

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"gohsi/hsi"
)

// methodFlags are the settings that classify and sweep share. The numbers are
// lists, of which classify takes one value each.
type methodFlags struct {
	flags                         *pflag.FlagSet
	spectral, position, localMean []float64
	sigma2, alpha                 []float64
	window                        []int
	scale, method, memory, mask   string
	approximate                   bool
	layout                        layoutFlags
}

// number is a flag that fills a list, and says in the help whether it takes one.
type number[T int | float64] struct {
	values *[]T
	many   bool
	given  bool
}

func (n *number[T]) Type() string {
	if n.many {
		return "list"
	}
	return "number"
}

func (n *number[T]) String() string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(*n.values), "[]"), " ", ",")
}

func (n *number[T]) Set(text string) error {
	if !n.given || !n.many {
		*n.values = nil
	}
	n.given = true
	if strings.Contains(text, ",") && !n.many {
		return fmt.Errorf("it takes one number, with a point for decimals; sweep takes lists")
	}
	for part := range strings.SplitSeq(text, ",") {
		value, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil {
			return fmt.Errorf("%q is not a number", part)
		}
		if _, whole := any(T(0)).(int); whole && (value != math.Trunc(value) || math.Abs(value) > math.MaxInt32) {
			return fmt.Errorf("%q is not a whole number", part)
		}
		*n.values = append(*n.values, T(value))
	}
	return nil
}

func addNumbers[T int | float64](flags *pflag.FlagSet, values *[]T, many bool, name, usage string, initial ...T) {
	*values = initial
	flags.Var(&number[T]{values: values, many: many}, name, usage)
}

func addMethodFlags(command *cobra.Command, lists bool) *methodFlags {
	flags := command.Flags()
	m := &methodFlags{flags: flags}
	flags.StringVar(&m.mask, "mask", "", "keep only this `file`'s non-zero pixels, and the labelled ones, in the graph")
	addNumbers(flags, &m.spectral, lists, "spectral", "weight β of the spectral kernel", 0.45)
	addNumbers(flags, &m.position, lists, "position", "weight λ of the position kernel", 0.55)
	addNumbers(flags, &m.localMean, lists, "local-mean", "weight γ of the local-mean kernel; once one weight is given, the others are 0", 0)
	addNumbers(flags, &m.sigma2, lists, "sigma2", "bandwidth σ² of the position kernel, in square pixels; the others follow", 20)
	addNumbers(flags, &m.alpha, lists, "alpha", "α, in (0, 1): how much a pixel takes from its neighbours", 0.5)
	addNumbers(flags, &m.window, lists, "window", "side of the local mean's window; odd", 3)
	flags.StringVar(&m.scale, "scale", "minmax", "scale each band by `minmax`, zscore, percentile or none")
	flags.StringVar(&m.method, "method", "paper", "the `name` of the method: paper, or auto for the best map with nothing to tune")
	flags.StringVar(&m.memory, "memory", "", "the most memory to use, a `size` such as 2GiB (default: most of what is free)")
	flags.BoolVar(&m.approximate, "approximate", false, "sample 32 neighbours for each pixel, for scenes too large for the exact solution")
	m.layout.register(command)
	return m
}

// kernels returns every combination of the weights, the last varying fastest.
func (m *methodFlags) kernels() []hsi.Kernel {
	given := m.flags.Changed("spectral") || m.flags.Changed("position") || m.flags.Changed("local-mean")
	values := func(name string, list []float64) []float64 {
		if given && !m.flags.Changed(name) {
			return []float64{0}
		}
		return list
	}
	var kernels, allZero []hsi.Kernel
	for _, spectral := range values("spectral", m.spectral) {
		for _, position := range values("position", m.position) {
			for _, localMean := range values("local-mean", m.localMean) {
				kernel := hsi.Compose(hsi.Spectral(spectral), hsi.Position(position), hsi.LocalMean(localMean))
				if spectral == 0 && position == 0 && localMean == 0 {
					allZero = append(allZero, kernel)
				} else {
					kernels = append(kernels, kernel)
				}
			}
		}
	}
	// All weights 0 is a corner that a grid cannot avoid, and an error only if nothing else is asked.
	if kernels == nil {
		return allZero
	}
	return kernels
}

var paperFlags = []string{"spectral", "position", "local-mean", "sigma2", "alpha", "window"}

// options returns the settings that take no list and no file.
func (m *methodFlags) options() ([]hsi.ClassifyOption, error) {
	var options []hsi.ClassifyOption
	for _, scaling := range []hsi.Scaling{hsi.MinMax, hsi.ZScore, hsi.Unscaled, hsi.Percentile} {
		if scaling.String() == m.scale {
			options = append(options, hsi.Scale(scaling))
		}
	}
	if options == nil {
		return nil, usagef("--scale is %q, but it must be minmax, zscore, percentile or none", m.scale)
	}
	switch given := slices.IndexFunc(paperFlags, m.flags.Changed); {
	case m.method == "auto" && given >= 0:
		return nil, usagef("--%s is a setting of --method paper; auto chooses its own", paperFlags[given])
	case m.method == "auto":
		options = append(options, hsi.Auto())
	case m.method != "paper":
		return nil, usagef("--method is %q, but it must be paper or auto", m.method)
	}
	if m.approximate {
		options = append(options, hsi.Approximate(32))
	}
	bytes, err := parseSize("--memory", m.memory)
	return append(options, hsi.Memory(bytes)), err
}

var sizePattern = regexp.MustCompile(`^(\d+\.?\d*|\.\d+) *(?:([kmgt])(ib|i|b|)|b|)$`)

// parseSize reads 300MB as millions of bytes, and 2GiB or 2G as powers of two.
// No text is 0.
func parseSize(flag, text string) (int64, error) {
	if text == "" {
		return 0, nil
	}
	match := sizePattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if match != nil {
		size, _ := strconv.ParseFloat(match[1], 64) // the pattern allows only numbers
		if match[2] != "" {
			base := map[bool]float64{false: 1024, true: 1000}[match[3] == "b"]
			size *= math.Pow(base, float64(1+strings.Index("kmgt", match[2])))
		}
		if size >= 1 && size < 1<<60 {
			return int64(size), nil
		}
	}
	return 0, usagef("%s is %q, but it must be a size such as 300MB or 2GiB", flag, text)
}

// loadScene reads the cube, and the mask as an option if there is one.
func (m *methodFlags) loadScene(command *cobra.Command, t *terminal, path string) (*hsi.Cube, []hsi.ClassifyOption, error) {
	cube, err := hsi.LoadCube(path, withTerminal(t, m.layout.options(command)...)...)
	if err != nil || !m.flags.Changed("mask") {
		return cube, nil, err
	}
	mask, err := hsi.LoadMask(m.mask, withTerminal(t, hsi.ForCube(cube))...)
	return cube, []hsi.ClassifyOption{hsi.Mask(mask)}, err
}
