// Package composite describes a composite kernel in the one form that graphs
// are built from: a weighted sum of products.
package composite

import "gohsi/hsi/internal/feature"

// A Term is Weight times the product of its factors, with a zero diagonal.
type Term struct {
	Name    string // as figures and tables call it: "spectral", "spectral × position"
	Weight  float64
	Factors []Factor
}

// A Factor compares two pixels i and j. Usually it is the Gaussian
// exp(−‖x_i − x_j‖² / 2σ²) on the vectors x of Field.
type Factor struct {
	Name string
	// Field is nil for position, where x is (row, column).
	Field feature.Field
	// Sigma2 is σ². At 0 it is tied: the graph's own σ² for position, and for
	// any other field the value that gives max‖Δ‖² / σ² the same ratio.
	Sigma2 float64
	// Cross, if set, has vectors y as long as Field's, and makes the factor
	// exp(−‖x_i − y_j‖² / 2σ²) + exp(−‖y_i − x_j‖² / 2σ²). A tied σ² is then
	// the mean of those that the two fields would have.
	Cross feature.Field
	// Function, if set, replaces the Gaussian with the user's own function of
	// x_i and x_j. Its values must be checked, and it may be called only from
	// one goroutine at a time.
	Function *Function
}

// A Function is behind a pointer so that factors can be compared.
type Function struct{ Call func(a, b []float64) float64 }
