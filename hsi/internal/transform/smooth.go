package transform

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"gohsi/hsi/internal/feature"
	"gohsi/hsi/internal/simd"
	"gohsi/hsi/internal/space"
	"gohsi/hsi/internal/task"
)

// diffuse is Perona and Malik's diffusion on vectors: at each step a pixel
// becomes the mean of itself and the eight around it, each weighted by how
// alike the two are by then. It overwrites table.
func diffuse(t *task.Task, grid feature.Grid, table *feature.Table, steps int) (*feature.Table, error) {
	rate := -1 / (1.5 * Measure(grid, table).Contrast)
	next := feature.NewTable(len(grid.Valid), table.Width)
	stage := t.Stage("diffusion", int64(steps))
	for range steps {
		err := eachValid(t, grid, func(pixel int) {
			own, mean, total := table.Row(pixel), next.Row(pixel), 1.0
			copy(mean, own)
			eachAround(grid, pixel, func(other int) {
				weight := math.Exp(rate * space.SquaredDistance(own, table.Row(other)))
				floats.AddScaled(mean, weight, table.Row(other))
				total += weight
			})
			floats.Scale(1/total, mean)
		})
		if err != nil {
			return nil, err
		}
		table, next = next, table
		stage.Add(1)
	}
	return table, nil
}

// flatten gives each pixel of table the mean of its superpixel.
func flatten(t *task.Task, grid feature.Grid, table *feature.Table, side int) error {
	clusters, err := cluster(t, grid, table, side)
	if err != nil {
		return err
	}
	regions, count := connect(grid, clusters)
	absorbSmall(grid, regions, centresOf(grid, table, regions, count), side*side/4)
	centres := centresOf(grid, table, regions, count)
	return eachValid(t, grid, func(pixel int) { copy(table.Row(pixel), centres[regions[pixel]].vector) })
}

// A centre is the mean of a group of pixels.
type centre struct {
	size     int
	row, col float64
	vector   []float64
}

func centresOf(grid feature.Grid, table *feature.Table, groups []int, count int) []centre {
	centres, sums := make([]centre, count), feature.NewTable(count, table.Width)
	for pixel, group := range groups {
		if grid.Valid[pixel] {
			c := &centres[group]
			c.size, c.row, c.col = c.size+1, c.row+float64(pixel/grid.Cols), c.col+float64(pixel%grid.Cols)
			floats.Add(sums.Row(group), table.Row(pixel))
		}
	}
	for group := range centres {
		c := &centres[group]
		share := 1 / float64(max(c.size, 1))
		c.row, c.col, c.vector = c.row*share, c.col*share, sums.Row(group)
		floats.Scale(share, c.vector)
	}
	return centres
}

// cluster is simple linear iterative clustering: k-means from a lattice of
// squares, in which a pixel may join its own square or one beside it. A side's
// length of distance costs as much as the contrast within an object.
func cluster(t *task.Task, grid feature.Grid, table *feature.Table, side int) ([]int, error) {
	const rounds = 8
	down, across := simd.Ceil(grid.Rows, side), simd.Ceil(grid.Cols, side)
	perSquarePixel := Measure(grid, table).Contrast / float64(side) / float64(side)
	clusters := make([]int, len(grid.Valid))
	for pixel := range clusters {
		clusters[pixel] = pixel/grid.Cols/side*across + pixel%grid.Cols/side
	}
	stage := t.Stage("superpixels", rounds)
	for range rounds {
		centres := centresOf(grid, table, clusters, down*across)
		err := eachValid(t, grid, func(pixel int) {
			row, col, least := pixel/grid.Cols, pixel%grid.Cols, math.Inf(1)
			for r := max(row/side-1, 0); r <= min(row/side+1, down-1); r++ {
				for c := max(col/side-1, 0); c <= min(col/side+1, across-1); c++ {
					to := &centres[r*across+c]
					dr, dc := to.row-float64(row), to.col-float64(col)
					if cost := space.SquaredDistance(to.vector, table.Row(pixel)) + perSquarePixel*(dr*dr+dc*dc); to.size > 0 && cost < least {
						clusters[pixel], least = r*across+c, cost
					}
				}
			}
		})
		if err != nil {
			return nil, err
		}
		stage.Add(1)
	}
	return clusters, nil
}

// connect numbers the connected pieces of the clusters.
func connect(grid feature.Grid, clusters []int) (regions []int, count int) {
	regions = slices.Repeat([]int{-1}, len(clusters))
	for start, valid := range grid.Valid {
		if !valid || regions[start] >= 0 {
			continue
		}
		regions[start] = count
		for open := []int{start}; len(open) > 0; open = open[1:] {
			eachAround(grid, open[0], func(other int) {
				if regions[other] < 0 && clusters[other] == clusters[start] {
					regions[other], open = count, append(open, other)
				}
			})
		}
		count++
	}
	return regions, count
}

// absorbSmall gives each region below the least size to the most alike of the
// large ones that it touches, if there is one.
func absorbSmall(grid feature.Grid, regions []int, centres []centre, least int) {
	heirs, costs := slices.Repeat([]int{-1}, len(centres)), slices.Repeat([]float64{math.Inf(1)}, len(centres))
	for pixel, region := range regions {
		if region < 0 || centres[region].size >= least {
			continue
		}
		eachAround(grid, pixel, func(other int) {
			to := centres[regions[other]]
			if cost := space.SquaredDistance(centres[region].vector, to.vector); to.size >= least && cost < costs[region] {
				heirs[region], costs[region] = regions[other], cost
			}
		})
	}
	for pixel, region := range regions {
		if region >= 0 && heirs[region] >= 0 {
			regions[pixel] = heirs[region]
		}
	}
}
