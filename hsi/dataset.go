package hsi

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"strings"

	"gohsi/hsi/internal/download"
	"gohsi/hsi/internal/task"
)

// Dataset returns a benchmark scene with its truth, class names and citation.
//
// It looks for the usual file names, as .mat or .npy, in the folder that the
// variable GOHSI_DATA names; then in the user's cache; and then downloads them
// to the cache, unless GOHSI_OFFLINE is set.
func Dataset(benchmark Benchmark, options ...CallOption) (_ *Scene, err error) {
	defer wrap(&err, "dataset "+benchmark.String())
	entry, ok := catalog[benchmark]
	if !ok {
		return nil, fmt.Errorf("there is no such scene; there are %v, %v and %v", IndianPines, PaviaUniversity, Salinas)
	}
	places := sceneSources{folder: os.Getenv("GOHSI_DATA"), offline: os.Getenv("GOHSI_OFFLINE") != "", url: catalogURL}
	if cache, err := os.UserCacheDir(); err == nil {
		places.cache = filepath.Join(cache, "gohsi")
	}
	return places.load(entry, options)
}

// sceneSources are the places where a benchmark's files may be.
type sceneSources struct {
	folder, cache string // either may be ""
	url           string
	offline       bool
}

func (s sceneSources) load(entry catalogEntry, options []CallOption) (*Scene, error) {
	t := configure(options).start()
	files := []catalogFile{entry.cube, entry.truth}
	paths, published := make([]string, len(files)), true
	var missing []string
	var cause error
	for i, file := range files {
		var known bool
		if paths[i], known = s.find(t, file); paths[i] == "" && cause == nil {
			paths[i], cause = s.fetch(t, file)
		}
		if paths[i] == "" {
			missing = append(missing, s.url+file.path)
		}
		published = published && known
	}
	if err := t.Err(); err != nil {
		return nil, err
	}
	if cause != nil {
		where := "a folder, and set GOHSI_DATA to it"
		if s.folder != "" {
			where = s.folder + " (GOHSI_DATA)"
		} else if s.cache != "" {
			where = s.cache + ", or in a folder that GOHSI_DATA names"
		}
		return nil, fmt.Errorf("%w; get %s, and put the download in %s", cause, strings.Join(missing, " and "), where)
	}
	if !published {
		entry.name += " (unverified copy)"
	}
	return entry.open(paths[0], paths[1], options)
}

// find returns the path of a copy of the file that is on this machine, or "".
// Known is false for a copy that is not the published file.
func (s sceneSources) find(t *task.Task, file catalogFile) (found string, known bool) {
	name := path.Base(file.path)
	if s.folder != "" {
		entries, _ := os.ReadDir(s.folder) // a missing folder holds nothing, which the caller reports
		for _, wanted := range []string{name, strings.TrimSuffix(name, ".mat") + ".npy"} {
			for _, entry := range entries {
				if strings.EqualFold(entry.Name(), wanted) {
					found = filepath.Join(s.folder, entry.Name())
					checksum, err := download.Checksum(found)
					known = err == nil && (checksum == file.checksum || checksum == file.asNumPy)
					if err == nil && !known {
						t.Noticef("%s does not have the published file's checksum, so its content is not verified", found)
					}
					return found, known
				}
			}
		}
	}
	if s.cache != "" {
		cached := filepath.Join(s.cache, name)
		checksum, err := download.Checksum(cached)
		if checksum == file.checksum {
			return cached, true
		}
		if err == nil {
			t.Noticef("%s is damaged, or is not the published file: its checksum differs, so it is not used", cached)
		}
	}
	return "", true
}

func (s sceneSources) fetch(t *task.Task, file catalogFile) (string, error) {
	name := path.Base(file.path)
	switch {
	case s.offline:
		return "", fmt.Errorf("%s is not here, and GOHSI_OFFLINE forbids downloading it", name)
	case s.cache == "":
		return "", fmt.Errorf("%s is not here, and this user has no cache folder to download it to", name)
	}
	cached := filepath.Join(s.cache, name)
	if err := download.Fetch(t, s.url+file.path, cached, file.checksum); err != nil {
		return "", fmt.Errorf("download %s: %w", name, err)
	}
	return cached, nil
}

func (e catalogEntry) open(cubePath, truthPath string, options []CallOption) (*Scene, error) {
	load := asLoadOptions(options)
	cube, err := LoadCube(cubePath, load...)
	if err != nil {
		return nil, err
	}
	if cube.Rows() != e.rows || cube.Cols() != e.cols || cube.Bands() != e.bands {
		return nil, fmt.Errorf("%s is %d × %d × %d, but the scene is %d × %d × %d; is it another file?", cubePath, cube.Rows(), cube.Cols(), cube.Bands(), e.rows, e.cols, e.bands)
	}
	truth, err := LoadLabels(truthPath, load...)
	if err != nil {
		return nil, err
	}
	if err := checkSameShape(truthPath+" is", truth, "the scene is", cube); err != nil {
		return nil, err
	}
	names := map[int]string{}
	for i, name := range e.classes {
		names[i+1] = name
	}
	truth = truth.WithNames(names)
	cube.name, truth.name, cube.data.Wavelengths = e.name, e.name, e.wavelengths
	return &Scene{Name: e.name, Cube: cube, Truth: truth, Citation: e.citation}, nil
}
