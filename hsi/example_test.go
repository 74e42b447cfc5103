package hsi_test

import (
	"fmt"
	"log"

	"gohsi/hsi"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// The five steps, on part of the built-in synthetic scene.
func Example() {
	scene, err := hsi.Demo().Crop(0, 48, 0, 56)
	check(err)
	split, err := hsi.SplitPerClass(scene.Truth, 10, hsi.Seed(1))
	check(err)

	features, err := hsi.BuildFeatures(scene.Cube, hsi.Window(3))
	check(err)
	kernel := hsi.Compose(hsi.Spectral(0.25), hsi.LocalMean(0.25), hsi.Position(0.5))
	graph, err := hsi.BuildGraph(features, kernel, hsi.Sigma2(20))
	check(err)
	result, err := hsi.Propagate(graph, split.Train, hsi.Alpha(0.5))
	check(err)

	report, err := hsi.Score(result.Labels, split.Test)
	check(err)
	fmt.Println(hsi.PlotMap(result.Labels, hsi.Title(fmt.Sprintf("OA %.0f%%", 100*report.OA))))
	// Output: Figure (synthetic): OA 98%
}

// Two labels map a strip with a dark half and a bright one.
func ExampleClassify() {
	cube, err := hsi.NewCube(1, 6, 1, []float64{1, 2, 1, 9, 8, 9})
	check(err)
	train, err := hsi.NewLabels(1, 6, []int{4, 0, 0, 0, 0, 7})
	check(err)
	result, err := hsi.Classify(cube, train, hsi.Sigma2(2))
	check(err)
	fmt.Println(result.Labels.Values())
	// Output: [4 4 4 7 7 7]
}

func ExampleKernel_Without() {
	kernel := hsi.Compose(hsi.Spectral(0.45), hsi.Position(0.1), hsi.LocalMean(0.45))
	fmt.Println(kernel.Without("local mean"))
	// Output: 0.8182 spectral + 0.1818 position
}

func ExampleSweep() {
	scene, err := hsi.Demo().Crop(14, 42, 14, 58)
	check(err)
	trials, err := hsi.Sweep(scene.Cube, scene.Truth,
		hsi.Method("paper"), hsi.Method("position alone", hsi.Position(1)), hsi.LabelCounts(2), hsi.Runs(5))
	check(err)
	difference, err := hsi.Paired(trials.Rows[0], trials.Rows[1])
	check(err)
	fmt.Println("the spectrum helps in", difference.Wins, "of 5 runs")
	// Output: the spectrum helps in 5 of 5 runs
}
