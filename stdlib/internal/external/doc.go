// Package external holds the generated symbols of the standard library and
// gonum. It is a package of its own so that a change to hsi does not rebuild it.
package external
