package feature

import (
	"math"
	"slices"

	"gohsi/hsi/internal/task"
)

// moment summarises one band over the valid pixels.
type moment struct {
	low, high, mean, variance float64
}

func (m moment) deviation() float64 {
	if m.low == m.high {
		return 0 // not the rounding error of the mean
	}
	return math.Sqrt(m.variance)
}

func (s *Spectra) moments(t *task.Task) ([]moment, error) {
	// Sums are taken from the first pixel, so that a large offset costs no digits.
	first := make([]float64, len(s.Bands))
	s.measured(slices.Index(s.Valid, true), first)
	moments := make([]moment, len(first))
	for i, value := range first {
		moments[i] = moment{low: value, high: value}
	}
	err := s.eachValid(t, func(_ int, spectrum []float64) {
		for i, value := range spectrum {
			m := &moments[i]
			if value < m.low {
				m.low = value
			} else if value > m.high {
				m.high = value
			}
			offset := value - first[i]
			m.mean += offset
			m.variance += offset * offset
		}
	})
	count := float64(s.Count())
	for i := range moments {
		m := &moments[i]
		offset := m.mean / count
		m.mean, m.variance = first[i]+offset, max(m.variance/count-offset*offset, 0)
	}
	return moments, err
}

// percentiles returns each band's values at share and 1 − share, over every
// stride-th valid pixel, interpolated as NumPy does.
func (s *Spectra) percentiles(t *task.Task, share float64, stride int) (low, high []float64, err error) {
	count := (s.Count() + stride - 1) / stride
	low, high = make([]float64, len(s.Bands)), make([]float64, len(s.Bands))
	const valuesAtOnce = 16 << 20
	group := max(1, valuesAtOnce/count)
	for start := 0; start < len(s.Bands); start += group {
		columns := make([][]float64, min(group, len(s.Bands)-start))
		for i := range columns {
			columns[i] = make([]float64, 0, count)
		}
		spectrum, seen := make([]float64, len(s.Bands)), 0
		for pixel, valid := range s.Valid {
			if !valid {
				continue
			}
			if seen%stride == 0 {
				s.measured(pixel, spectrum)
				for i := range columns {
					columns[i] = append(columns[i], spectrum[start+i])
				}
			}
			seen++
		}
		err := t.Parallel(len(columns), func(_, i int) {
			slices.Sort(columns[i])
			low[start+i], high[start+i] = Quantile(columns[i], share), Quantile(columns[i], 1-share)
		})
		if err != nil {
			return nil, nil, err
		}
	}
	return low, high, nil
}

// Quantile interpolates between the two nearest of the sorted values.
func Quantile(sorted []float64, share float64) float64 {
	whole, part := math.Modf(share * float64(len(sorted)-1))
	below := int(whole)
	return sorted[below] + part*(sorted[min(below+1, len(sorted)-1)]-sorted[below])
}

func (s *Spectra) usePercentiles(t *task.Task, moments []moment) error {
	low, high, err := s.percentiles(t, clippedShare, 1)
	for i := range low {
		if low[i] == high[i] { // nearly constant: clipping would erase what little there is
			low[i], high[i] = moments[i].low, moments[i].high
		}
		s.shift[i], s.width[i] = low[i], high[i]-low[i]
	}
	return err
}

// noticeOutliers warns when a few extreme values, such as a saturated pixel,
// set a band's range: they stretch the scaling and every tied bandwidth.
func (s *Spectra) noticeOutliers(t *task.Task, moments []moment) error {
	const (
		sample  = 400
		stretch = 8 // the whole range over that of the middle 98%; real scenes with bright roofs reach about 6
	)
	low, high, err := s.percentiles(t, clippedShare, max(1, s.Count()/sample)|1)
	if err != nil {
		return err
	}
	var stretched []int
	worst, worstRatio := 0, 0.0
	for i, m := range moments {
		if ratio := (m.high - m.low) / (high[i] - low[i]); high[i] > low[i] && ratio > stretch {
			stretched = append(stretched, s.Bands[i])
			if ratio > worstRatio {
				worst, worstRatio = i, ratio
			}
		}
	}
	if len(stretched) == 0 {
		return nil
	}
	extreme, place := moments[worst].high, -1
	if low[worst]-moments[worst].low > extreme-high[worst] {
		extreme = moments[worst].low
	}
	err = s.eachValid(t, func(pixel int, spectrum []float64) {
		if place < 0 && spectrum[worst] == extreme {
			place = pixel
		}
	})
	if err != nil {
		return err
	}
	t.Noticef("extreme values stretch the scaling and the bandwidths in %d of %d bands: band %d holds %g at row %d, column %d, while nearly all of it is between %.4g and %.4g; percentile scaling clips them (hsi.Scale(hsi.Percentile), or --scale percentile)",
		len(stretched), len(s.Bands), s.Bands[worst], extreme, place/s.Cols, place%s.Cols, low[worst], high[worst])
	return nil
}
