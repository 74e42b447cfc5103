package feature

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
)

// Scaling is a way to put bands on a common scale.
type Scaling int

const (
	MinMax     Scaling = iota // each band to [0, 1]
	ZScore                    // each band to mean 0 and standard deviation 1
	Unscaled                  // as measured
	Percentile                // each band's 1st to 99th percentile to [0, 1], clipping the rest
)

const clippedShare = 0.01

// Spectra is the Field of a cube's scaled spectra. It reads the cube on
// demand, and so takes no memory of its own.
type Spectra struct {
	Grid
	Bands  []int // the cube's bands that are used
	Varies bool  // some band does

	cube         *raster.Raster
	shift, width []float64
	clip         bool
}

// NewSpectra scales the cube's usable bands over its valid pixels.
func NewSpectra(t *task.Task, cube *raster.Raster, scaling Scaling) (*Spectra, error) {
	s := &Spectra{Grid: Grid{Rows: cube.Rows, Cols: cube.Cols}, cube: cube, clip: scaling == Percentile}
	if err := s.findValid(t); err != nil {
		return nil, err
	}
	moments, err := s.moments(t)
	if err != nil {
		return nil, err
	}
	s.shift, s.width = make([]float64, len(s.Bands)), make([]float64, len(s.Bands))
	for i, m := range moments {
		if spread := m.high - m.low; spread > 1e150 {
			return nil, fmt.Errorf("band %d runs from %g to %g, too wide to compute with; is one of these a no-data value?", s.Bands[i], m.low, m.high)
		}
		s.Varies = s.Varies || m.high > m.low
		switch scaling {
		case MinMax:
			s.shift[i], s.width[i] = m.low, m.high-m.low
		case ZScore:
			s.shift[i], s.width[i] = m.mean, m.deviation()
		}
	}
	if scaling == Percentile {
		err = s.usePercentiles(t, moments)
	} else {
		err = s.noticeOutliers(t, moments)
	}
	for i, width := range s.width {
		if width == 0 {
			s.width[i] = 1
		}
	}
	return s, err
}

func (s *Spectra) Dims() int { return len(s.Bands) }

func (s *Spectra) At(pixel int, dst []float64) {
	dst = dst[:len(s.Bands)]
	s.measured(pixel, dst)
	shift, width := s.shift[:len(dst)], s.width[:len(dst)]
	for i, value := range dst {
		dst[i] = (value - shift[i]) / width[i]
	}
	if s.clip {
		for i, value := range dst {
			dst[i] = min(max(value, 0), 1)
		}
	}
}

// measured writes the pixel's used bands, unscaled, to dst.
func (s *Spectra) measured(pixel int, dst []float64) {
	if len(s.Bands) == s.cube.Bands {
		s.cube.Pixel(pixel, dst)
		return
	}
	all := make([]float64, s.cube.Bands)
	s.cube.Pixel(pixel, all)
	for i, band := range s.Bands {
		dst[i] = all[band]
	}
}

// eachValid visits the valid pixels in order, with their unscaled spectra.
func (s *Spectra) eachValid(t *task.Task, visit func(pixel int, spectrum []float64)) error {
	spectrum := make([]float64, len(s.Bands))
	for pixel, valid := range s.Valid {
		if pixel%4096 == 0 && t.Err() != nil {
			return t.Err()
		}
		if valid {
			s.measured(pixel, spectrum)
			visit(pixel, spectrum)
		}
	}
	return nil
}

// findValid leaves out the bands that are marked bad or hold no data, and then
// the pixels that lack a value in any band that remains.
func (s *Spectra) findValid(t *task.Task) error {
	pixels := s.Rows * s.Cols
	for band := range s.cube.Bands {
		s.Bands = append(s.Bands, band)
	}
	missing, err := s.markValid(t)
	if err != nil {
		return err
	}
	var bad, empty []int
	s.Bands = slices.DeleteFunc(s.Bands, func(band int) bool {
		switch {
		case s.cube.BadBands != nil && s.cube.BadBands[band]:
			bad = append(bad, band)
		case missing[band] == pixels:
			empty = append(empty, band)
		default:
			return false
		}
		return true
	})
	if len(s.Bands) == 0 {
		return errors.New("no band is usable: each is marked bad or holds only NaN and no-data")
	}
	if len(bad) > 0 {
		t.Noticef("left out bands %s, which the file marks as bad", Ranges(bad))
	}
	if len(empty) > 0 {
		t.Noticef("left out bands %s, which hold no data", Ranges(empty))
	}
	if len(s.Bands) < s.cube.Bands {
		if missing, err = s.markValid(t); err != nil {
			return err
		}
	}
	invalid := pixels - s.Count()
	worst := slices.Index(missing, slices.Max(missing))
	if invalid == pixels {
		return fmt.Errorf("every pixel has NaN or no-data in some band; band %d lacks the most, %d of %d, so try dropping it", s.Bands[worst], missing[worst], pixels)
	}
	if invalid > 0 {
		hint := ""
		if missing[worst] > 2*slices.Min(missing) {
			hint = fmt.Sprintf("; band %d alone lacks %d", s.Bands[worst], missing[worst])
		}
		t.Noticef("%d of %d pixels hold NaN, infinity or no-data; they stay out of the graph and get class 0%s", invalid, pixels, hint)
	}
	return nil
}

// markValid sets Valid from the bands now in use, and counts the pixels that
// each of them lacks.
func (s *Spectra) markValid(t *task.Task) ([]int, error) {
	s.Valid = slices.Repeat([]bool{true}, s.Rows*s.Cols)
	missing := make([]int, len(s.Bands))
	return missing, s.eachValid(t, func(pixel int, spectrum []float64) {
		for i, value := range spectrum {
			if !(math.Abs(value) <= math.MaxFloat64) {
				missing[i]++
				s.Valid[pixel] = false
			}
		}
	})
}

// Ranges writes rising numbers briefly, as in "3, 103–107".
func Ranges(numbers []int) string {
	text := ""
	for start := 0; start < len(numbers); {
		end := start
		for end+1 < len(numbers) && numbers[end+1] == numbers[end]+1 {
			end++
		}
		if start > 0 {
			text += ", "
		}
		text += fmt.Sprint(numbers[start])
		if end > start {
			text += fmt.Sprint("–", numbers[end])
		}
		start = end + 1
	}
	return text
}
