package hsi_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gohsi/hsi"
)

// inFreshFolder makes a new folder the working one, and writes files there, given as names and contents in turn.
func inFreshFolder(t *testing.T, namesAndContents ...string) {
	t.Chdir(t.TempDir())
	for pair := range slices.Chunk(namesAndContents, 2) {
		must(0, os.WriteFile(pair[0], []byte(pair[1]), 0o644))
	}
}

// The cube of these two is 2 × 2 × 3: 1 to 12, times 10, with no data for 4.
const (
	tinyValues = "\x01\x02\x03\x04\x05\x06\x07\x08\x09\x0a\x0b\x0c"
	tinyHeader = `ENVI
samples = 2
lines = 2
bands = 3
data type = 1
interleave = bip
data ignore value = 4
reflectance scale factor = 0.1
wavelength units = Micrometers
wavelength = {0.4001, 0.5, 1.4}
map info = {UTM, 1, 1, 300000, 5000000, 30, 30, 33, North, WGS-84}
`
	tinyMeasured = "[10 20 30 NaN 50 60 70 80 90 100 110 120] [400.1 500 1400]"
)

func cubeText(cube *hsi.Cube) string { return fmt.Sprint(valuesOf(cube), cube.Wavelengths()) }

func TestACubeHasMeasuredValuesInEveryFormat(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues)
	cube := must(hsi.LoadCube("a.hdr"))
	for _, name := range []string{"b.tif", "b.hdr", "c.bil", "b.mat", "c.mat#x", "b.npy"} {
		must(0, hsi.SaveCube(name, cube))
		want := tinyMeasured
		if name == "b.npy" {
			want = strings.Replace(want, "400.1 500 1400", "", 1)
		}
		if got := cubeText(must(hsi.LoadCube(name))); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	if got := fmt.Sprint(cube.Band(0), cube.At(1, 0, 2)); got != "[10 NaN 70 100] 90" {
		t.Errorf("band 0 and one value are %s", got)
	}
}

func TestChoosingBands(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues)
	whole := must(hsi.LoadCube("a.img"))
	load := func(options ...hsi.LoadOption) *hsi.Cube { return must(hsi.LoadCube("a.img", options...)) }
	for want, cubes := range map[string][]*hsi.Cube{
		"[30 10] [1400 400.1]": {load(hsi.KeepBands(2, 0)), load(hsi.DropBands(1), hsi.KeepBands(2, 1), hsi.KeepBands(0)), must(whole.KeepBands(2, 0))},
		"[10 20] [400.1 500]":  {load(hsi.DropWavelengths(1340, 1460)), load(hsi.KeepWavelengths(0, 1400)), must(whole.DropBands(2))},
		"[20] [500]":           {must(whole.KeepWavelengths(500, 501)), must(must(whole.DropWavelengths(0, 450)).DropWavelengths(600, math.Inf(1)))},
	} {
		for i, cube := range cubes {
			if got := fmt.Sprint(cube.Spectrum(0, 0), cube.Wavelengths()); got != want {
				t.Errorf("way %d gave %s, want %s", i, got, want)
			}
		}
	}
	for cause, option := range map[string]hsi.LoadOption{
		"no band 3: the 3 bands are numbered 0 to 2": hsi.KeepBands(3),
		"every band is dropped":                      hsi.DropBands(0, 1, 2),
		"run from 400.1 to 1400 nm":                  hsi.DropWavelengths(1.34, 1.46),
		"outside the 2 × 2 image":                    hsi.Crop(0, 3, 0, 1),
	} {
		wantError(t, errorOf(hsi.LoadCube("a.img", option)), cause)
	}
}

func TestClassNumbersSurviveEveryFormat(t *testing.T) {
	inFreshFolder(t)
	cube := must(hsi.NewCube(2, 2, 1, make([]float64, 4)))
	for _, classes := range [][]int{{0, 1, 255, 7}, {256, 0, 65535, 1}, {-1, 0, 3, 200}, {0, math.MaxInt64, math.MinInt64, 1<<53 + 1}} {
		labels := must(hsi.NewLabels(2, 2, classes)).WithNames(map[int]string{classes[2]: "Maïs 玉米"})
		for _, name := range []string{"a.npy", "a.mat", "a.tif", "a.hdr", "a.png", "a.csv"} {
			must(0, hsi.SaveLabels(name, labels, quiet))
			var said string
			got := must(hsi.LoadLabels(name, hsi.ForCube(cube), heard(&said)))
			if !slices.Equal(got.Values(), classes) || got.Name(classes[2]) != "Maïs 玉米" && name != "a.npy" {
				t.Errorf("%s: %v came back as %v, with the name %q", name, classes, got.Values(), got.Name(classes[2]))
			}
			if strings.Contains(said, "-1 counts as a class") != (classes[0] == -1) {
				t.Errorf("%s: %v came with the notices %q", name, classes, said)
			}
		}
	}
}

func TestLabelsAreCheckedAgainstTheirCube(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues)
	top := must(hsi.LoadCube("a.hdr", hsi.Crop(0, 1, 0, 2)))
	must(0, hsi.SaveLabels("tall.npy", must(hsi.NewLabels(2, 1, []int{1, 2}))))
	wantError(t, errorOf(hsi.LoadLabels("tall.npy", hsi.ForCube(top))), "2 × 1 but the cube is 1 × 2; they look transposed")
	wantError(t, errorOf(hsi.LoadLabels("tall.npy", hsi.ForCube(nil))), "the cube is nil")
	for row, want := range []bool{false, true} {
		var said string
		whole := must(hsi.LoadLabels("a.hdr", hsi.KeepBands(1)))
		must(0, hsi.SaveLabels("row.tif", must(whole.Crop(row, row+1, 0, 2))))
		must(hsi.LoadLabels("row.tif", hsi.ForCube(top), heard(&said)))
		if strings.Contains(said, "1 pixels apart") != want {
			t.Errorf("the labels of row %d came with the notices %q", row, said)
		}
	}
}

func TestAMaskTakesWhatLabelsRefuse(t *testing.T) {
	inFreshFolder(t)
	must(0, hsi.SaveCube("a.npy", must(hsi.NewCube(1, 4, 1, []float64{0, -0.5, math.NaN(), 3}))))
	wantError(t, errorOf(hsi.LoadLabels("a.npy")), "row 0, column 1 holds the fractional value -0.5")
	if got := must(hsi.LoadMask("a.npy")).Values(); !slices.Equal(got, []int{0, 1, 0, 1}) {
		t.Errorf("the mask is %v", got)
	}
}

func allocated(do func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	do()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAWindowOfAHugeFileIsCheap(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the file would not be sparse")
	}
	const rows, cols, bands = 20_000, 600, 425
	for interleave, place := range map[string]int64{"bsq": (7*rows+19_000)*cols + 5, "bil": (19_000*bands+7)*cols + 5, "bip": (19_000*cols+5)*bands + 7} {
		inFreshFolder(t, "a.hdr", fmt.Sprintf("ENVI\nlines=%d\nsamples=%d\nbands=%d\ndata type=3\ninterleave=%s", rows, cols, bands, interleave))
		data := must(os.Create("a.img"))
		must(data.WriteAt([]byte{42}, 4*place))
		must(0, errors.Join(data.Truncate(4*rows*cols*bands), data.Close()))
		var cube *hsi.Cube
		bytes := allocated(func() {
			cube = must(hsi.LoadCube("a.hdr", hsi.Crop(18_990, 19_010, 0, 20)))
			must(hsi.Inspect("a.hdr"))
		})
		if cube.At(10, 5, 7) != 42 || bytes > 32<<20 {
			t.Errorf("%s: got %g, for %d bytes", interleave, cube.At(10, 5, 7), bytes)
		}
	}
}

func TestLoadingAndSavingCanBeCancelled(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, err := range []error{errorOf(hsi.LoadCube("a.hdr", hsi.WithContext(ctx))), hsi.SaveCube("b.tif", must(hsi.LoadCube("a.hdr")), hsi.WithContext(ctx))} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got the error %v", err)
		}
	}
	if _, err := hsi.LoadCube("b.tif"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("loading what was not saved gave %v", err)
	}
}

func TestSavingHarmsNoOtherFile(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.dat", tinyValues)
	cube, labels := must(hsi.LoadCube("a.hdr")), must(hsi.NewLabels(2, 2, []int{1, 2, 3, 4}))
	must(0, hsi.SaveLabels("a.img", labels))
	must(0, hsi.SaveCube("a.mat", cube))
	wantError(t, hsi.SaveLabels("a.mat#gt", labels), "also holds cube (2 × 2 × 3 uint8), which would be lost")
	for _, name := range []string{"a.hdr", "a.dat", "a.mat"} {
		if got := cubeText(must(hsi.LoadCube(name))); got != tinyMeasured {
			t.Errorf("%s is now %s", name, got)
		}
	}
	if got := must(hsi.LoadLabels("a.img")).Values(); !slices.Equal(got, labels.Values()) {
		t.Errorf("the map is %v", got)
	}
	must(0, hsi.SaveLabels("b.tif", labels.WithNames(map[int]string{1: "old"})))
	must(0, hsi.SaveLabels("b.tif", labels))
	if name := must(hsi.LoadLabels("b.tif")).Name(1); name != "Class 1" {
		t.Errorf("the new map took the name %q from the old one's sidecar", name)
	}
	wantError(t, hsi.SaveCube("a.png", cube), "holds only a class map")
	wantError(t, hsi.SaveLabels("a.jpg", labels), "end the name in .tif")
}

func TestAHeaderReplacesOnlyItsOwnData(t *testing.T) {
	tiffHeader := tinyHeader + "file type = TIFF\n"
	inFreshFolder(t, "a.img.hdr", tinyHeader, "a.img", tinyValues, "b.img", "someone else's", "c.hdr", tiffHeader)
	cube := must(hsi.LoadCube("a.img"))
	wantError(t, hsi.SaveCube("a.hdr", cube), "would replace a.img")
	wantError(t, hsi.SaveCube("b.hdr", cube), "would replace b.img")
	for _, name := range []string{"c.tif", "c.img", "d.hdr", "d.hdr", "e.img.hdr", "e.img.hdr"} {
		must(0, hsi.SaveCube(name, cube, quiet))
	}
	for name, want := range map[string]string{"a.img": tinyValues, "b.img": "someone else's", "c.hdr": tiffHeader} {
		if got := string(must(os.ReadFile(name))); got != want {
			t.Errorf("%s is now %q", name, got)
		}
	}
}

func TestFilesThatOutliveTheirImageAreNoticed(t *testing.T) {
	const world = "30 0 0 -30 15 15"
	inFreshFolder(t, "a.hdr", tinyHeader+"file type = TIFF\n", "b.pgw", world, "c.tfw", world, "d.hdr", tinyHeader)
	for name, want := range map[string]string{"a.tif": "a.hdr", "b.png": "b.pgw", "c.tif": "c.tfw", "d.tif": "", "a.png": ""} {
		said := ""
		must(0, hsi.SaveLabels(name, must(hsi.NewLabels(1, 2, []int{1, 2})), heard(&said)))
		if leftover, _, _ := strings.Cut(said, " was there before"); leftover != want {
			t.Errorf("%s: %q", name, said)
		}
	}
}

func TestENVIKeepsWhatItsHeaderSaid(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader+"band names = {, two, }\n", "a.img", tinyValues)
	must(0, hsi.Convert("a.hdr", "b.hdr"))
	header := string(must(os.ReadFile("b.hdr")))
	if !strings.Contains(header, "reflectance scale factor = 0.1\n") || strings.Contains(header, "gain") || !strings.Contains(header, "{, two, }") {
		t.Error(header)
	}
}

func TestASystemThatOnlyENVICanHoldIsSaidToBeLost(t *testing.T) {
	for system, lost := range map[string]bool{"UTM": false, "Arbitrary": false, "State Plane (NAD 83)": true} {
		inFreshFolder(t, "a.hdr", strings.Replace(tinyHeader, "UTM", system, 1), "a.img", tinyValues)
		said := ""
		if must(0, hsi.Convert("a.hdr", "a.mat", heard(&said))); strings.Contains(said, "an ENVI header keeps it") != lost {
			t.Errorf("%s: %q", system, said)
		}
	}
}
