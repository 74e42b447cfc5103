package array

import (
	"io"
	"slices"

	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/task"
)

// Emit writes a raster's values, little-endian, with the axes of an [Image] in
// order, slowest first.
func Emit(t *task.Task, w io.Writer, r *raster.Raster, order []int) error {
	shape, size, data := []int{r.Rows, r.Cols, r.Bands}, r.Values.Type().Size(), r.Values.Bytes()
	strides := Strides(shape, BIP)
	var walks [3]walk
	for i, axis := range order {
		walks[i] = walk{count: shape[axis], src: strides[axis]}
	}
	plane := len(data) / walks[0].count
	planes := max(1, (1<<20)/plane)
	if order[0] == band { // several bands at once use more of each cache line
		planes = max(planes, min(16, (64<<20)/plane))
	}
	stage := t.Stage("saving", int64(walks[0].count))
	var buffer []byte
	for first := 0; first < walks[0].count; first += planes {
		slow := walk{count: min(planes, walks[0].count-first), src: walks[0].src}
		rest := data[first*slow.src*size:]
		if slices.Equal(order, BIP) {
			buffer = rest[:slow.count*plane]
		} else {
			buffer = Grow(buffer, slow.count*plane)
			gatherers[size](buffer, rest, slow, walks[1], walks[2])
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
		if err := t.Err(); err != nil {
			return err
		}
		stage.Add(int64(slow.count))
	}
	return nil
}

var gatherers = map[int]func(dst, src []byte, slow, middle, fast walk){
	1: gather[uint8], 2: gather[uint16], 4: gather[uint32], 8: gather[uint64],
}

func gather[T raster.Number](dstBytes, srcBytes []byte, slow, middle, fast walk) {
	dst, src := raster.View[T](dstBytes), raster.View[T](srcBytes)
	for j := range middle.count {
		for i := range slow.count {
			line, from := dst[(i*middle.count+j)*fast.count:][:fast.count], src[i*slow.src+j*middle.src:]
			for k := range line {
				line[k] = from[k*fast.src]
			}
		}
	}
}
