// Command firsttable computes the maps behind the paper's first table, for
// bench/solver.py to time: five cases, each from every label set.
//
//	firsttable CUBE MASK TRAINS OUT
//
// TRAINS holds the label sets one below the other, and OUT the maps likewise,
// as a byte a pixel with no header.
package main

import (
	"log"
	"os"

	"gohsi/hsi"
)

// cases are the weights of the spectral, position and local-mean kernels.
var cases = [][3]float64{{0.25, 0.5, 0.25}, {0.33, 0.67, 0}, {0, 0.67, 0.33}, {0.45, 0.1, 0.45}, {0.82, 0.18, 0}}

func main() {
	if len(os.Args) != 5 {
		log.Fatal("usage: firsttable CUBE MASK TRAINS OUT")
	}
	cube, mask, stack := must(hsi.LoadCube(os.Args[1])), must(hsi.LoadLabels(os.Args[2])), must(hsi.LoadLabels(os.Args[3]))
	var trains []*hsi.Labels
	for top := 0; top < stack.Rows(); top += cube.Rows() {
		trains = append(trains, must(stack.Crop(top, top+cube.Rows(), 0, cube.Cols())))
	}

	var graph *hsi.Graph
	maps := make([]byte, 0, len(cases)*stack.Rows()*stack.Cols())
	for _, weights := range cases {
		kernel := hsi.Compose(hsi.Spectral(weights[0]), hsi.Position(weights[1]), hsi.LocalMean(weights[2]))
		if graph == nil {
			graph = must(hsi.BuildGraph(must(hsi.BuildFeatures(cube)), kernel, hsi.Sigma2(110), hsi.Mask(mask)))
		} else {
			graph = must(hsi.Reweight(graph, kernel))
		}
		for _, result := range must(hsi.PropagateAll(graph, trains)) {
			for _, class := range result.Labels.Values() {
				maps = append(maps, byte(class))
			}
		}
	}
	if err := os.WriteFile(os.Args[4], maps, 0o666); err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
