package format

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/envi"
	"gohsi/hsi/internal/format/gdal"
	"gohsi/hsi/internal/format/points"
	"gohsi/hsi/internal/geo"
	"gohsi/hsi/internal/raster"
)

func seeds(t testing.TB, pattern string) map[string][]byte {
	paths, _ := filepath.Glob(filepath.Join("testdata", "seeds", pattern))
	if len(paths) == 0 {
		t.Fatal("no seed matches", pattern)
	}
	contents := map[string][]byte{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		contents[filepath.Base(path)] = content
	}
	return contents
}

func inMemory(data []byte) *array.Input {
	in := array.InMemory(data)
	in.Path = "/nowhere/file.mat"
	return in
}

func loadBytes(data []byte) (*raster.Raster, error) {
	in := inMemory(data)
	file, err := list(in)
	if err != nil {
		return nil, err
	}
	image, err := (&Source{Input: in, File: file}).Choose(Want{})
	if err != nil {
		return nil, err
	}
	return image.Load(image.Whole())
}

func TestSeedsHoldTheirCube(t *testing.T) {
	for name, content := range seeds(t, "*") {
		r, err := loadBytes(content)
		if err != nil || r.Rows != 3 || r.Cols != 4 {
			t.Fatalf("%s: got %+v, %v", name, r, err)
		}
		for i := range r.Values.Len() {
			pixel, band := i/r.Bands, i%r.Bands
			if got, want := r.At(pixel, band), float64(100*(pixel/4)+10*(pixel%4)+band); got != want {
				t.Fatalf("%s: value %d is %g, want %g", name, i, got, want)
			}
		}
	}
}

func TestAFileCutAnywhereIsRefusedOrWhole(t *testing.T) {
	for name, content := range seeds(t, "*") {
		whole, _ := loadBytes(content)
		for size := 0; size < len(content); size += 1 + len(content)/200 {
			r, err := loadBytes(content[:size])
			// Cut between pages or variables, a file is a sound one that holds less.
			if err == nil && r.Values.Len() == whole.Values.Len() && !bytes.Equal(r.Values.Bytes(), whole.Values.Bytes()) {
				t.Errorf("%s cut to %d of %d bytes gave other values", name, size, len(content))
			} else if err == nil && r.Values.Len() != whole.Values.Len() && name != "v4.mat" {
				t.Errorf("%s cut to %d of %d bytes gave %d × %d × %d values", name, size, len(content), r.Rows, r.Cols, r.Bands)
			}
		}
	}
}

// exercise loads every array of a file, and checks that a window of each
// agrees with the whole.
func exercise(t *testing.T, s *Source) {
	names := []string{""}
	for _, a := range s.Arrays[:min(len(s.Arrays), 8)] {
		names = append(names, a.Name)
	}
	for _, s.Variable = range slices.Compact(names) {
		image, err := s.Choose(Want{})
		if err != nil || image.Count() > 1<<20 {
			continue
		}
		whole, err := image.Load(image.Whole())
		if err != nil {
			continue
		}
		whole.Pixel(0, make([]float64, whole.Bands))
		if whole.Bands == 1 || image.IsPicture() {
			_, _, _ = Classes(nil, "", whole, nil)
		}
		w := array.Window{Top: image.Rows / 2, Bottom: image.Rows, Left: image.Cols / 3, Right: image.Cols, Bands: []int{image.Bands - 1}}
		part, err := image.Load(w)
		if err == nil && !bytes.Equal(part.Values.Bytes(), whole.Crop(w.Top, w.Bottom, w.Left, w.Right).PickBands(w.Bands).Values.Bytes()) {
			t.Errorf("a window of %q differs from the whole", image.Name)
		}
	}
}

func fuzzFiles(f *testing.F, pattern string) {
	for _, content := range seeds(f, pattern) {
		f.Add(content)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		in := inMemory(data)
		if file, err := list(in); err == nil && file != nil {
			exercise(t, &Source{Input: in, File: file})
		}
	})
}

func FuzzNumPy(f *testing.F)  { fuzzFiles(f, "*.np?") }
func FuzzMATLAB(f *testing.F) { fuzzFiles(f, "*.mat") }
func FuzzTIFF(f *testing.F)   { fuzzFiles(f, "*.tif") }
func FuzzHDF5(f *testing.F)   { fuzzFiles(f, "*.h5") }
func FuzzERDAS(f *testing.F)  { fuzzFiles(f, "*.lan") }
func FuzzPNG(f *testing.F)    { fuzzFiles(f, "*.png") }

func FuzzENVI(f *testing.F) {
	const start = "ENVI\nsamples = 2\nlines = 3\nbands = 2\ndata type = 1\n"
	f.Add(start+"interleave = bil\nwavelength = {\n1.5,\n2}\nbbl = {1, 0}\ndata gain values = {2, 3}\ndata ignore value = 0\n", make([]byte, 12))
	f.Add(start+"map info = {UTM, 1, 1, 5, 6, 1, 1, 33, North, WGS-84, rotation=3}\nclass names = {a, b}\nclass lookup = {0,0,0, 1,2,3}\nheader offset = 1", make([]byte, 13))
	f.Add(start+"map info = {x, 1, 1, 5, 6, 1, 1}\nprojection info = {9, 6e6, 6e6, 2, 9, 0, 0, 2, 4, x}\nfile compression = 1",
		[]byte("\x1f\x8b\x08\x00\x00\x00\x00\x00\x02\xffc`@\x00\x00o\xc6\xd5{\x0c\x00\x00\x00"))
	f.Fuzz(func(t *testing.T, header string, data []byte) {
		image, err := envi.ReadHeader(inMemory([]byte(header)))
		if err != nil {
			return
		}
		in := inMemory(data)
		if file, err := image.Open(in); err == nil {
			exercise(t, &Source{Input: in, File: file})
		}
	})
}

func FuzzCSV(f *testing.F) {
	f.Add("row,col,class,name\n0,1,2,\"a, b\"\n")
	f.Add("sep=;\nTitle\n\nx;y;Klasse\n300.030,5;4 999 990,0;Wald\n")
	f.Add("lon\tlat\tlabel\n12.456\t45.12\t3\n")
	f.Add("1 2 3\n# note\n2 2 1.0\n")
	grid := points.Grid{Rows: 5, Cols: 6, Geo: geo.New(geo.Transform{3e5, 30, 0, 5e6, 0, -30}, geo.System{EPSG: 32633})}
	f.Fuzz(func(t *testing.T, content string) {
		table, err := points.Read(inMemory([]byte(content)), points.Options{})
		if err != nil {
			return
		}
		classes, _ := table.Place(grid)
		for _, class := range classes {
			if class != 0 && !slices.ContainsFunc(table.Points, func(p points.Point) bool { return p.Class == class }) {
				t.Errorf("class %d is on the map but not in the table", class)
			}
		}
	})
}

func FuzzSidecars(f *testing.F) {
	f.Add(`<PAMDataset><SRS>EPSG:4326</SRS><GeoTransform>1, 2, 0, 3, 0, -2</GeoTransform><Metadata><MDI key="bbl">{1, 0}</MDI></Metadata>`+
		`<PAMRasterBand band="2"><Description>5 nm</Description><NoDataValue>3</NoDataValue><Scale>2</Scale>`+
		`<CategoryNames><Category>a</Category></CategoryNames></PAMRasterBand></PAMDataset>`,
		"2\n0\n0\n-2\n5\n6\n", `<GDALMetadata><Item name="wavelength" sample="1">4</Item><Item name="CLASS_1_COLOR">#010203</Item></GDALMetadata>`)
	f.Fuzz(func(t *testing.T, sidecar, world, tag string) {
		in := &array.Input{Path: filepath.Join(t.TempDir(), "a.tif")}
		defer in.Close()
		for path, content := range map[string]string{in.Path + ".aux.xml": sidecar, in.Path + "w": world} {
			if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		a := array.Image(1, 1, 2, array.Element{Type: raster.Uint8})
		items, _ := gdal.ParseItems(tag)
		items.Describe(&a.Meta, 2)
		gdal.ReadSidecars(in, a)
		m := a.Meta
		for _, count := range []int{len(m.Wavelengths), len(m.Widths), len(m.BandNames), len(m.BadBands), len(m.Gains), len(m.Offsets)} {
			if count != 0 && count != 2 {
				t.Errorf("two bands are described as %+v", m)
			}
		}
	})
}
