package hsi

import (
	"errors"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/synthetic"
)

// A Scene is a cube with its ground truth, whose classes are named.
type Scene struct {
	Name     string
	Cube     *Cube
	Truth    *Labels
	Citation string // whom to credit
}

// Demo makes a synthetic farmland scene of 96 × 112 pixels and 64 bands, with
// eight classes that each recur in three fields far apart. It needs no file.
// Another [Seed] gives another scene.
func Demo(options ...SeedOption) *Scene {
	made := synthetic.New(configure(options).seed)
	from := origin{name: "Demo", synthetic: true}
	return &Scene{
		Name: "Demo (synthetic)",
		Cube: &Cube{origin: from, data: &raster.Raster{
			Rows: synthetic.Rows, Cols: synthetic.Cols, Bands: synthetic.Bands,
			Values: raster.Slice[uint16](made.Values),
			Meta:   raster.Meta{Wavelengths: made.Wavelengths},
		}},
		Truth:    &Labels{origin: from, rows: synthetic.Rows, cols: synthetic.Cols, values: made.Truth, meta: raster.Meta{ClassNames: made.Names}},
		Citation: "A synthetic scene, made by gohsi. Accuracy on it says nothing about real data.",
	}
}

// Crop returns rows [top, bottom) and columns [left, right) of the cube and the truth.
func (s *Scene) Crop(top, bottom, left, right int) (*Scene, error) {
	if s.Cube == nil || s.Truth == nil {
		return nil, errors.New("crop: the scene lacks its cube or its truth; crop the one that it has")
	}
	cube, err := s.Cube.Crop(top, bottom, left, right)
	if err != nil {
		return nil, err
	}
	truth, err := s.Truth.Crop(top, bottom, left, right)
	if err != nil {
		return nil, err
	}
	return &Scene{Name: s.Name, Cube: cube, Truth: truth, Citation: s.Citation}, nil
}
