// Package envinames pairs an ENVI image's data with its header by their names,
// both for the reader and for commands that must not write over their input.
package envinames

import (
	"path/filepath"
	"slices"
	"strings"
)

// otherExtensions are files that may share a header's name without being its data.
var otherExtensions = []string{
	".hdr", ".xml", ".sta", ".ovr", ".enp", ".prj", ".txt", ".csv", ".tsv", ".json", ".log", ".bak", ".png", ".jpg", ".jpeg",
	".mat", ".npy", ".npz", ".h5", ".hdf5", ".he5", ".nc", ".tif", ".tiff", ".tfw", ".zip", ".pdf",
}

// MayBeData reports whether a file with this extension can be an image's data.
func MayBeData(extension string) bool {
	return !slices.Contains(otherExtensions, strings.ToLower(extension))
}

// WithoutGzip returns a name less its .gz, if it has one.
func WithoutGzip(name string) string {
	if extension := filepath.Ext(name); strings.EqualFold(extension, ".gz") {
		return strings.TrimSuffix(name, extension)
	}
	return name
}

// Headers lists the paths that a data file's header may have, the likeliest first.
func Headers(data string) []string {
	plain := WithoutGzip(data)
	paths := []string{data + ".hdr", plain + ".hdr"}
	if extension := filepath.Ext(plain); MayBeData(extension) {
		paths = append(paths, strings.TrimSuffix(plain, extension)+".hdr")
	}
	return paths
}
