package vm

import (
	"image"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// Guarded returns a compiled function or method, named as for [Override], in a
// form that fails the cell if its arguments call for more memory or stack than there is.
func Guarded(name string, compiled reflect.Value) reflect.Value {
	if formats, prints := printers[name]; prints {
		return guardedPrinter(compiled, formats)
	}
	if allocators[name] == nil {
		return compiled
	}
	sizer := reflect.ValueOf(allocators[name])
	return reflect.MakeFunc(compiled.Type(), func(args []reflect.Value) []reflect.Value {
		// A size that overflows is the function's own to refuse.
		if bytes := sizer.Call(args[:sizer.Type().NumIn()])[0].Float(); bytes >= SmallBytes && bytes < 1<<63 {
			Reserve(int(bytes), 1)
		}
		return compiled.Call(args)
	})
}

const matPath = "gonum.org/v1/gonum/mat."

// allocators gives the bytes that a function allocates, from its first arguments.
// It lists those whose result can be far larger than their input.
var allocators = map[string]any{
	"strings.Repeat":       func(s string, count int) float64 { return product(len(s), count) },
	"bytes.Repeat":         func(b []byte, count int) float64 { return product(len(b), count) },
	"strings.Builder.Grow": func(_ any, n int) float64 { return product(n) },
	"bytes.Buffer.Grow":    func(_ any, n int) float64 { return product(n) },
	"bufio.NewReaderSize":  func(_ any, n int) float64 { return product(n) },
	"bufio.NewWriterSize":  func(_ any, n int) float64 { return product(n) },

	"math/rand.Perm":         vector,
	"math/rand/v2.Perm":      vector,
	"math/rand.Rand.Perm":    func(_ any, n int) float64 { return vector(n) },
	"math/rand/v2.Rand.Perm": func(_ any, n int) float64 { return vector(n) },

	"image.NewGray":     pixels(1),
	"image.NewPaletted": pixels(1),
	"image.NewGray16":   pixels(2),
	"image.NewRGBA":     pixels(4),
	"image.NewNRGBA":    pixels(4),
	"image.NewRGBA64":   pixels(8),
	"image.NewNRGBA64":  pixels(8),

	matPath + "NewDense":     func(rows, cols int, data []float64) float64 { return unlessGiven(data, rows, cols) },
	matPath + "NewSymDense":  func(n int, data []float64) float64 { return unlessGiven(data, n, n) },
	matPath + "NewTriDense":  func(n int, _ mat.TriKind, data []float64) float64 { return unlessGiven(data, n, n) },
	matPath + "NewVecDense":  func(n int, data []float64) float64 { return unlessGiven(data, n, 1) },
	matPath + "NewDiagDense": func(n int, data []float64) float64 { return unlessGiven(data, n, 1) },

	matPath + "Dense.ReuseAs": func(dst *mat.Dense, rows, cols int) float64 { return ifEmpty(dst, rows, cols) },
	matPath + "Dense.Mul":     func(dst *mat.Dense, a, b mat.Matrix) float64 { return ifEmpty(dst, rowsOf(a), colsOf(b)) },
	matPath + "Dense.Outer":   func(dst *mat.Dense, _ float64, x, y mat.Vector) float64 { return ifEmpty(dst, x.Len(), y.Len()) },
	matPath + "Dense.Kronecker": func(dst *mat.Dense, a, b mat.Matrix) float64 {
		return ifEmpty(dst, rowsOf(a), colsOf(a)) * product(rowsOf(b), colsOf(b))
	},
	matPath + "SymDense.SymOuterK": func(dst *mat.SymDense, _ float64, x mat.Matrix) float64 { return ifEmpty(dst, rowsOf(x), rowsOf(x)) },
	matPath + "SVD.Factorize":      singularVectors,

	"gonum.org/v1/gonum/stat.CovarianceMatrix":  covariance,
	"gonum.org/v1/gonum/stat.CorrelationMatrix": covariance,
}

// product cannot overflow, and is zero if a factor is negative.
func product(factors ...int) float64 {
	all := 1.0
	for _, factor := range factors {
		all *= float64(max(factor, 0))
	}
	return all
}

func vector(n int) float64 { return product(n, 8) }

func pixels(size int) func(image.Rectangle) float64 {
	return func(r image.Rectangle) float64 { return product(r.Dx(), r.Dy(), size) }
}

func unlessGiven(data []float64, rows, cols int) float64 {
	if data != nil {
		return 0
	}
	return product(rows, cols, 8)
}

func ifEmpty(dst interface{ IsEmpty() bool }, rows, cols int) float64 {
	if !dst.IsEmpty() {
		return 0
	}
	return product(rows, cols, 8)
}

func rowsOf(m mat.Matrix) int {
	rows, _ := m.Dims()
	return rows
}

func colsOf(m mat.Matrix) int {
	_, cols := m.Dims()
	return cols
}

func covariance(dst *mat.SymDense, x mat.Matrix) float64 { return ifEmpty(dst, colsOf(x), colsOf(x)) }

func singularVectors(_ *mat.SVD, a mat.Matrix, kind mat.SVDKind) (bytes float64) {
	rows, cols := a.Dims()
	if kind&mat.SVDFullU != 0 {
		bytes += product(rows, rows, 8)
	}
	if kind&mat.SVDFullV != 0 {
		bytes += product(cols, cols, 8)
	}
	return bytes
}
