package mat

import (
	"encoding/binary"
	"fmt"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/text"
	"gohsi/hsi/internal/raster"
)

// A v4 file is matrices end to end, with no header of its own. Each starts
// with five 32-bit numbers, then has its name and its values.
type v4Header struct {
	Code       uint32 // decimal digits for the byte order, 0, the type, and the kind of matrix
	Rows, Cols uint32
	Complex    uint32
	NameLength uint32
}

const v4HeaderSize = 20

var v4Types = [...]raster.Type{raster.Float64, raster.Float32, raster.Int32, raster.Int16, raster.Uint16, raster.Uint8}

func parseV4(data []byte) (h v4Header, ok bool) {
	for machine, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		_, err := binary.Decode(data, order, &h)
		if err == nil && h.Code/100 == uint32(10*machine) && int(h.Code/10%10) < len(v4Types) && h.Code%10 <= 2 &&
			h.Rows <= array.MaxSide && h.Cols <= array.MaxSide && h.Complex <= 1 && h.NameLength >= 2 && h.NameLength <= 256 {
			return h, true
		}
	}
	return h, false
}

// IsV4 reports whether a file starts as a v4 matrix does. With no magic number
// to go by, this is the last test to try.
func IsV4(head []byte) bool {
	h, ok := parseV4(head)
	end := v4HeaderSize + int(h.NameLength)
	return ok && len(head) >= end && head[end-1] == 0 && text.Plain(head[v4HeaderSize:end-1])
}

// OpenV4 lists the variables of a v4 file.
func OpenV4(in *array.Input) (*array.File, error) {
	file := &array.File{Format: "MATLAB v4", Size: in.Size}
	for offset := int64(0); offset < in.Size; {
		if len(file.Arrays) == array.MaxArrays {
			return nil, fmt.Errorf("it holds more than %d arrays, which is the limit", array.MaxArrays)
		}
		data, err := in.Bytes("its next variable", offset, v4HeaderSize)
		if err != nil {
			return nil, err
		}
		h, ok := parseV4(data)
		if !ok {
			return nil, array.Damaged("what is at byte %s is not a variable", array.Thousands(offset))
		}
		name, err := in.Bytes("its next variable", offset+v4HeaderSize, int64(h.NameLength))
		if err != nil {
			return nil, err
		}
		a := &array.Array{Name: text.Name(name), Shape: []int{int(h.Rows), int(h.Cols)}, Custom: true}
		a.Type, a.BigEndian = v4Types[h.Code/10%10], h.Code >= 1000
		start := offset + v4HeaderSize + int64(h.NameLength)
		if err := a.CheckFits(in, start); err != nil {
			return nil, err
		}
		offset = start + a.Bytes()*int64(1+h.Complex)
		switch {
		case h.Code%10 == 1:
			a.Refusal = array.IsText
		case h.Code%10 == 2:
			a.Refusal = Sparse
		case h.Complex == 1:
			a.Refusal = Complex
		default:
			a.Read = func(s *array.Sink) error { return s.ReadDense(in, start, array.ColumnMajor(2)) }
		}
		file.Arrays = append(file.Arrays, a)
	}
	return file, nil
}
