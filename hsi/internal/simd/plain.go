package simd

import (
	"math"
	"unsafe"
)

var plain = &Kernels{
	Name: "plain Go", Speed: 4e9,
	addInner: addInnerPlain, addProduct: addProductPlain, distances: distancesPlain,
	decay: decayPlain, rescale: rescalePlain, addScaled: addScaledPlain, project: projectPlain, addInnerWide: addInnerWidePlain,
}

// innerPlain returns aᵀb, in patches of 2 × 4 that stay in registers.
func innerPlain(a, b []Row) (c Tile) {
	b = b[:len(a)]
	for i := 0; i < Side-1; i += 2 {
		for j := 0; j < Side-3; j += 4 {
			var c00, c01, c02, c03, c10, c11, c12, c13 float32
			for k := range a {
				a0, a1, row := a[k][i], a[k][i+1], &b[k]
				c00, c10 = c00+a0*row[j], c10+a1*row[j]
				c01, c11 = c01+a0*row[j+1], c11+a1*row[j+1]
				c02, c12 = c02+a0*row[j+2], c12+a1*row[j+2]
				c03, c13 = c03+a0*row[j+3], c13+a1*row[j+3]
			}
			c[i][j], c[i][j+1], c[i][j+2], c[i][j+3] = c00, c01, c02, c03
			c[i+1][j], c[i+1][j+1], c[i+1][j+2], c[i+1][j+3] = c10, c11, c12, c13
		}
	}
	return c
}

func addInnerPlain(c *Tile, a, b *Row, depth int) {
	inner := innerPlain(unsafe.Slice(a, depth), unsafe.Slice(b, depth))
	for i := range c {
		for j, value := range &inner[i] {
			c[i][j] += value
		}
	}
}

func addProductPlain(c, a, b *Tile) {
	var transposed Tile
	for i := range a {
		for k, value := range &a[i] {
			transposed[k][i] = value
		}
	}
	addInnerPlain(c, &transposed[0], &b[0], Side)
}

func distancesPlain(c *Tile, a, b *Row, depth int, u, v *Row) float32 {
	*c = innerPlain(unsafe.Slice(a, depth), unsafe.Slice(b, depth))
	least := float32(math.Inf(1))
	for i := range c {
		for j, inner := range &c[i] {
			c[i][j] = (u[i] + v[j]) - 2*inner
			if c[i][j] < least {
				least = c[i][j]
			}
		}
	}
	return least
}

func decayPlain(c *Tile, cutoff float32) {
	for i := range c {
		for j, x := range &c[i] {
			c[i][j] = 0
			if x <= cutoff {
				c[i][j] = float32(math.Exp(-float64(max(x, 0))))
			}
		}
	}
}

func rescalePlain(dst, src *Tile, factor, floor float32) {
	for i := range src {
		for j, value := range &src[i] {
			if -floor < value && value < floor {
				value = 0
			}
			dst[i][j] = factor * value
		}
	}
}

func addScaledPlain(dst, src, scales *Row, factor float32) {
	for i, value := range src {
		dst[i] += factor * value * scales[i]
	}
}

func projectPlain(dst, a *Row, w *float32, depth int) {
	*dst = Row{}
	panel := unsafe.Slice(a, depth)
	for k, weight := range unsafe.Slice(w, depth) {
		for i, value := range &panel[k] {
			dst[i] += value * weight
		}
	}
}

func addInnerWidePlain(c *WideRow, cStep int, a *float64, aStep int, b *WideRow, bStep, depth int) {
	out, in := unsafe.Slice(c, (Side-1)*cStep+1), unsafe.Slice(b, (depth-1)*bStep+1)
	for i := range Side {
		var c0, c1, c2, c3, c4, c5, c6, c7 float64
		for k := range depth {
			x, row := *(*float64)(unsafe.Add(unsafe.Pointer(a), 8*(k*aStep+i))), &in[k*bStep]
			c0, c1, c2, c3 = c0+x*row[0], c1+x*row[1], c2+x*row[2], c3+x*row[3]
			c4, c5, c6, c7 = c4+x*row[4], c5+x*row[5], c6+x*row[6], c7+x*row[7]
		}
		for j, sum := range (WideRow{c0, c1, c2, c3, c4, c5, c6, c7}) {
			out[i*cStep][j] += sum
		}
	}
}
