package assist

// builtins explains the functions that have no declaration to show.
var builtins = map[string]string{
	"append":  "func append(s []T, more ...T) []T\n\nReturns s with more at its end. Keep the result: s = append(s, x).",
	"cap":     "func cap(s T) int\n\nHow many elements a slice or a channel has room for.",
	"clear":   "func clear(s T)\n\nEmpties a map, or sets every element of a slice to zero.",
	"close":   "func close(c chan T)\n\nTells a channel's receivers that nothing more will be sent.",
	"complex": "func complex(re, im float64) complex128\n\nMakes a complex number.",
	"copy":    "func copy(to, from []T) int\n\nCopies as many elements as the shorter slice has, and returns that number.",
	"delete":  "func delete(m map[K]V, key K)\n\nRemoves a key from a map, if it is there.",
	"imag":    "func imag(z complex128) float64\n\nThe imaginary part of z.",
	"len":     "func len(s T) int\n\nThe number of elements in a slice, array, map or channel, or of bytes in a string.",
	"make":    "func make(T, size ...int) T\n\nMakes a slice of zeros, a map or a channel: make([]float64, n), make(map[string]int).",
	"max":     "func max(a T, more ...T) T\n\nThe largest argument. For a slice, use slices.Max.",
	"min":     "func min(a T, more ...T) T\n\nThe smallest argument. For a slice, use slices.Min.",
	"new":     "func new(T) *T\n\nA pointer to a new variable, given its type or its first value.",
	"panic":   "func panic(cause any)\n\nStops the cell, unless a deferred function recovers.",
	"real":    "func real(z complex128) float64\n\nThe real part of z.",
	"recover": "func recover() any\n\nIn a deferred function, ends a panic and returns its cause. Otherwise it returns nil.",
}
