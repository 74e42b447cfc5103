package hsi

import (
	"archive/zip"
	"encoding/json"
	"errors"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gohsi/hsi/internal/format/npy"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
	"gohsi/hsi/internal/solve"
	"gohsi/hsi/internal/task"
	"gohsi/internal/atomicfile"
)

// A saved result is a NumPy archive with one more member, this, as JSON.
// docs/results.md gives the format.
type resultHeader struct {
	Format     string         `json:"format"`
	Version    int            `json:"version"`
	Name       string         `json:"name,omitempty"`
	Synthetic  bool           `json:"synthetic,omitempty"`
	Names      map[int]string `json:"class_names,omitempty"`
	Colors     map[int][4]int `json:"class_colors,omitempty"`
	Place      *geo.Reference `json:"place,omitempty"`
	Unreached  int            `json:"unreached"`
	Uncertain  int            `json:"uncertain,omitempty"`
	Cell       string         `json:"cell,omitempty"`
	Notices    []string       `json:"notices,omitempty"`
	Provenance *Provenance    `json:"provenance"`
}

const (
	resultFormat     = "gohsi result"
	resultVersion    = 1
	resultHeaderName = "result.json"
)

// SaveResult writes the map, the training labels, the scores and the provenance
// to one .npz file, which [LoadResult] and numpy.load both open. For the map
// alone, in a format for other software, use [SaveLabels].
func SaveResult(path string, result *Result, options ...CallOption) (err error) {
	defer wrap(&err, "save "+path)
	if err := result.check(); err != nil {
		return err
	}
	if extension := filepath.Ext(path); !strings.EqualFold(extension, ".npz") {
		return fmt.Errorf("a result is saved as .npz, not %q; SaveLabels writes the map alone in other formats", extension)
	}
	t := configure(options).start()
	return atomicfile.Write(path, func(w io.Writer) error { return result.writeArchive(t, w) })
}

func (r *Result) writeArchive(t *task.Task, w io.Writer) error {
	labels := r.Labels
	header := resultHeader{
		Format: resultFormat, Version: resultVersion, Name: labels.name, Synthetic: labels.synthetic,
		Names: labels.meta.ClassNames, Colors: map[int][4]int{}, Place: labels.meta.Geo,
		Unreached: r.Unreached, Uncertain: r.Uncertain, Cell: r.cell, Notices: r.notices, Provenance: r.made(),
	}
	for class, c := range labels.meta.ClassColors {
		header.Colors[class] = [4]int{int(c.R), int(c.G), int(c.B), int(c.A)}
	}
	archive := zip.NewWriter(w)
	member, err := archive.Create(resultHeaderName)
	if err != nil {
		return err
	}
	if err := json.NewEncoder(member).Encode(header); err != nil {
		return err
	}
	inGraph := make([]int, len(labels.values))
	for _, pixel := range r.nodes.Pixels {
		inGraph[pixel] = 1
	}
	grid := []int{labels.rows, labels.cols}
	for _, array := range []struct {
		name  string
		data  *raster.Raster
		shape []int
	}{
		{"labels", labels.raster(), grid},
		{"train", r.train.raster(), grid},
		{"graph", labels.withValues(inGraph).raster(), grid},
		{"scores", r.Scores().data, append(grid, len(r.classes))},
	} {
		if member, err = archive.Create(array.name + ".npy"); err != nil {
			return err
		}
		if err := npy.Write(t, member, array.data, array.shape); err != nil {
			return err
		}
	}
	return archive.Close()
}

func (l *Labels) raster() *raster.Raster {
	values := make(raster.Slice[int64], len(l.values))
	for pixel, class := range l.values {
		values[pixel] = int64(class)
	}
	return &raster.Raster{Rows: l.rows, Cols: l.cols, Bands: 1, Values: values}
}

// LoadResult reads what [SaveResult] wrote, in this release or an earlier one.
func LoadResult(path string, options ...CallOption) (*Result, error) {
	header, err := readResultHeader(path)
	if err != nil {
		return nil, fmt.Errorf("load %s: %w", path, err)
	}
	load := append(asLoadOptions(options), WithNotices(nil))
	var maps [3]*Labels
	for i, name := range []string{"labels", "train", "graph"} {
		if maps[i], err = LoadLabels(path+"#"+name, load...); err != nil {
			return nil, err
		}
	}
	scores, err := LoadCube(path+"#scores", load...)
	if err != nil {
		return nil, err
	}
	result, err := header.result(maps[0], maps[1], maps[2], scores)
	if err != nil {
		return nil, fmt.Errorf("load %s: it is damaged: %w", path, err)
	}
	return result, nil
}

func readResultHeader(path string) (*resultHeader, error) {
	const notOurs = "it was not written by SaveResult; LoadLabels and LoadCube read other files"
	archive, err := zip.OpenReader(path)
	if errors.Is(err, zip.ErrFormat) {
		return nil, errors.New("it is cut short, or " + notOurs)
	} else if err != nil {
		return nil, err
	}
	defer archive.Close()
	member, err := archive.Open(resultHeaderName)
	if err != nil {
		return nil, errors.New(notOurs)
	}
	const mostBytes = 64 << 20
	text, err := io.ReadAll(io.LimitReader(member, mostBytes))
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	var header resultHeader
	switch err := json.Unmarshal(text, &header); {
	case header.Version > resultVersion:
		return nil, fmt.Errorf("it has format version %d, but this release reads up to %d; upgrade gohsi", header.Version, resultVersion)
	case err != nil:
		return nil, fmt.Errorf("it is damaged: %w", err)
	case header.Format != resultFormat || header.Provenance == nil:
		return nil, errors.New(notOurs)
	}
	return &header, nil
}

func (h *resultHeader) result(labels, train, inGraph *Labels, scores *Cube) (*Result, error) {
	for _, part := range []shaped{train, inGraph, scores} {
		if err := checkSameShape("one array is", part, "the map is", labels); err != nil {
			return nil, err
		}
	}
	r := &Result{Labels: labels, Unreached: h.Unreached, Uncertain: h.Uncertain, cell: h.Cell, train: train, classes: train.Classes(), notices: h.Notices}
	if scores.Bands() != len(r.classes) {
		return nil, fmt.Errorf("it has scores for %d classes, but labels of %d", scores.Bands(), len(r.classes))
	}
	r.made = func() *Provenance { return h.Provenance }
	meta := raster.Meta{ClassNames: h.Names, ClassColors: map[int]color.RGBA{}, Geo: h.Place}
	for class, c := range h.Colors {
		meta.ClassColors[class] = color.RGBA{R: uint8(c[0]), G: uint8(c[1]), B: uint8(c[2]), A: uint8(c[3])}
	}
	for _, l := range []*Labels{labels, train} {
		l.origin, l.meta = origin{name: h.Name, synthetic: h.Synthetic}, meta
	}
	labels.result, train.drawn = r, h.Provenance.Splits
	r.nodes.Rows, r.nodes.Cols = labels.rows, labels.cols
	r.nodes.Pixels = inGraph.pixelsByClass()[1]
	r.scores = solve.NewBlock(len(r.nodes.Pixels), len(r.classes))
	for node, pixel := range r.nodes.Pixels {
		scores.data.Pixel(pixel, r.scores.Row(node))
	}
	return r, nil
}
