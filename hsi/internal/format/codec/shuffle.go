package codec

import "gohsi/hsi/internal/raster"

// JoinBytes makes values of their bytes, which were stored apart to compress
// better: planes[k] holds byte k of every value.
func JoinBytes(dst []byte, planes [][]byte) {
	count := len(planes[0])
	switch len(planes) {
	case 2:
		values, a, b := raster.View[uint16](dst)[:count], planes[0], planes[1][:count]
		for i := range a {
			values[i] = uint16(a[i]) | uint16(b[i])<<8
		}
	case 4:
		values, a, b, c, d := raster.View[uint32](dst)[:count], planes[0], planes[1][:count], planes[2][:count], planes[3][:count]
		for i := range a {
			values[i] = uint32(a[i]) | uint32(b[i])<<8 | uint32(c[i])<<16 | uint32(d[i])<<24
		}
	default:
		for k, plane := range planes {
			for i, b := range plane {
				dst[i*len(planes)+k] = b
			}
		}
	}
}
