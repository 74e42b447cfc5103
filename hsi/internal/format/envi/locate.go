package envi

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gohsi/internal/envinames"
)

// dataExtensions are the usual endings of a data file, the most usual first.
var dataExtensions = []string{"", ".img", ".dat", ".raw", ".bsq", ".bil", ".bip", ".bin", ".cube", ".hyspex", ".envi", ".cls", ".rfl", ".float", ".sli"}

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

// beside lists the files in path's folder, other than itself, that match.
func beside(path string, match func(name string) bool) []string {
	folder, own := filepath.Split(path)
	entries, _ := os.ReadDir(filepath.Join(folder, ".")) // a folder that cannot be listed has no match
	var paths []string
	for _, entry := range entries {
		if entry.Name() != own && match(entry.Name()) && isFile(folder+entry.Name()) {
			paths = append(paths, folder+entry.Name())
		}
	}
	return paths
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// FindHeader returns the path of a data file's header, or "" if it has none.
func FindHeader(data string) string {
	wanted := envinames.Headers(data)
	if i := slices.IndexFunc(wanted, isFile); i >= 0 {
		return wanted[i]
	}
	for _, path := range wanted {
		if found := beside(data, func(name string) bool { return strings.EqualFold(name, filepath.Base(path)) }); found != nil {
			return found[0]
		}
	}
	return ""
}

// findData lists the files that a header may describe. Usual names rule out
// the rest, and so do names in the header's own letter case.
func findData(header string, others ...string) []string {
	base := stem(filepath.Base(header))
	ending := func(name string) (string, bool) {
		if strings.EqualFold(name, base) || strings.EqualFold(envinames.WithoutGzip(name), base) {
			return "", true
		}
		name = envinames.WithoutGzip(name)
		return extension(name), strings.EqualFold(stem(name), base)
	}
	found := beside(header, func(name string) bool {
		end, ok := ending(name)
		return ok && (envinames.MayBeData(end) || slices.Contains(others, end))
	})
	for _, prefer := range []func(path string) bool{
		func(path string) bool { return strings.HasPrefix(filepath.Base(path), base) },
		func(path string) bool { own := FindHeader(path); return own == "" || sameFile(own, header) },
		func(path string) bool {
			end, _ := ending(filepath.Base(path))
			return slices.Contains(dataExtensions, end)
		},
		func(path string) bool { return extension(path) != ".gz" },
	} {
		if slices.ContainsFunc(found, prefer) {
			found = slices.DeleteFunc(found, func(path string) bool { return !prefer(path) })
		}
	}
	return found
}

func sameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// checkOwner refuses to replace a data file that the user did not name, and that is not the header's own.
func checkOwner(header, data string) error {
	if !isFile(data) || sameFile(FindHeader(data), header) {
		return nil
	}
	return fmt.Errorf("its values would replace %s, which is not the data of %s; choose another name, or give %[1]s itself to replace it", filepath.Base(data), filepath.Base(header))
}

// outputPaths names both files of an image from either. It replaces an image
// that is there, but never the header of another data file.
func outputPaths(path string) (header, data string) {
	if extension(path) != ".hdr" {
		header = stem(path) + ".hdr"
		owners := findData(header, ".tif", ".tiff")
		if isFile(path+".hdr") || isFile(header) && owners != nil && !slices.Contains(owners, path) {
			header = path + ".hdr"
		}
		return header, path
	}
	usual := func(path string) bool { return slices.Contains(dataExtensions, extension(path)) }
	if owners := findData(path); isFile(path) && len(owners) == 1 && (usual(owners[0]) || owners[0] == stem(path)) {
		return path, owners[0]
	}
	if extension(stem(path)) != "" && usual(stem(path)) {
		return path, stem(path)
	}
	return path, stem(path) + ".img"
}
