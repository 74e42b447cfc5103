// Accuracy measures one scene for bench/accuracy.py, which makes the scenes and
// prints the tables. It writes a line of JSON for each method and label count.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"gohsi/hsi"
)

var (
	folder   = flag.String("scene", ".", "the folder of cube.npy and truth.npy, to which the splits are written")
	names    = flag.String("methods", "Auto,paper", "the methods to measure")
	labels   = flag.String("labels", "10", "training labels a class")
	runs     = flag.Int("runs", 10, "splits for each label count")
	seed     = flag.Int("seed", 1, "the first run's seed")
	disjoint = flag.Bool("disjoint", false, "use disjoint splits")
	suggest  = flag.Bool("suggest", false, "compare suggested labels with random ones instead")
)

const buffer = 1

var quiet = hsi.WithNotices(nil)

var methods = map[string]hsi.ClassifyOption{
	"Auto": hsi.Auto(), "paper": nil, "after Ma": hsi.AfterMa(), "after Gu": hsi.AfterGu(), "after Shao": hsi.AfterShao(),
	"after Jamshidpour": hsi.AfterJamshidpour(), "after Velasco-Forero": hsi.AfterVelascoForero(),
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func report(method string, labels int, accuracies []float64) {
	check(json.NewEncoder(os.Stdout).Encode(map[string]any{"method": method, "labels": labels, "oa": accuracies}))
}

func main() {
	flag.Parse()
	cube := must(hsi.LoadCube(filepath.Join(*folder, "cube.npy"), quiet))
	truth := must(hsi.LoadLabels(filepath.Join(*folder, "truth.npy"), quiet))
	if *suggest {
		addLabels(cube, truth)
	} else {
		sweep(cube, truth)
	}
}

func sweep(cube *hsi.Cube, truth *hsi.Labels) {
	var counts []int
	for text := range strings.SplitSeq(*labels, ",") {
		counts = append(counts, must(strconv.Atoi(text)))
		saveSplits(truth, counts[len(counts)-1])
	}
	options := []hsi.SweepOption{hsi.LabelCounts(counts...), hsi.Runs(*runs), hsi.Seed(*seed), quiet}
	if *disjoint {
		options = append(options, hsi.Disjoint(buffer))
	}
	for name := range strings.SplitSeq(*names, ",") {
		method, known := methods[name]
		if !known {
			log.Fatalf("there is no method %q", name)
		}
		options = append(options, hsi.Method(name, method))
	}
	for _, row := range must(hsi.Sweep(cube, truth, options...)).Rows {
		report(row.Method, row.Labels, row.OA.Runs)
	}
}

// saveSplits writes the splits that Sweep draws, for the SVM.
func saveSplits(truth *hsi.Labels, count int) {
	for run := range *runs {
		split, err := hsi.SplitPerClass(truth, count, hsi.Seed(*seed+run), quiet)
		if *disjoint {
			split, err = hsi.SplitDisjoint(truth, count, buffer, hsi.Seed(*seed+run), quiet)
		}
		check(err)
		check(hsi.SaveLabels(filepath.Join(*folder, fmt.Sprintf("train_%d_%d.npy", count, run)), split.Train, quiet))
		check(hsi.SaveLabels(filepath.Join(*folder, fmt.Sprintf("test_%d_%d.npy", count, run)), split.Test, quiet))
	}
}

// addLabels starts from two labels a class, and twice adds as many as there are
// classes. Both ways are scored on the pixels that neither has labelled.
func addLabels(cube *hsi.Cube, truth *hsi.Labels) {
	const start, rounds = 2, 2
	classify := func(train *hsi.Labels) *hsi.Result { return must(hsi.Classify(cube, train, hsi.Auto(), quiet)) }
	var suggestedOA, randomOA []float64
	for run := range *runs {
		split := must(hsi.SplitPerClass(truth, start, hsi.Seed(*seed+run), quiet))
		suggested, random, test := split.Train, split.Train, split.Test
		label := func(train *hsi.Labels, row, col int) *hsi.Labels {
			test = test.With(row, col, 0)
			return train.With(row, col, truth.At(row, col))
		}
		for range rounds {
			for _, p := range must(hsi.Suggest(classify(suggested), len(truth.Classes()), truth)) {
				suggested = label(suggested, p.Row, p.Col)
			}
		}
		for draw := rand.New(rand.NewPCG(uint64(*seed+run), 0)); random.Count() < suggested.Count(); {
			if row, col := draw.IntN(truth.Rows()), draw.IntN(truth.Cols()); truth.At(row, col) != 0 {
				random = label(random, row, col)
			}
		}
		suggestedOA = append(suggestedOA, must(hsi.Score(classify(suggested).Labels, test, quiet)).OA)
		randomOA = append(randomOA, must(hsi.Score(classify(random).Labels, test, quiet)).OA)
	}
	report("suggested", start+rounds, suggestedOA)
	report("random", start+rounds, randomOA)
}
