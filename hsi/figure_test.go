package hsi_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gohsi/hsi"
	"gohsi/hsi/internal/palette"
)

const hostileName = `=1+1 <img src=x onerror=alert(1)> $x$ \input{a} | "b" --> 50%_&`

// everything makes one value of each kind that displays, from a synthetic scene
// with a hostile class name.
func everything() (values map[string]any, figures map[string]*hsi.Figure) {
	scene := must(hsi.Demo().Crop(20, 40, 18, 40))
	class := scene.Truth.Classes()[0]
	scene.Truth = scene.Truth.WithNames(map[int]string{class: hostileName})
	split := must(hsi.SplitPerClass(scene.Truth, 3))
	features := must(hsi.BuildFeatures(scene.Cube))
	graph := must(hsi.BuildGraph(features, hsi.Compose(hsi.Spectral(1), hsi.Layer(hostileName, scene.Cube, 1))))
	result := must(hsi.Propagate(graph, split.Train, quiet))
	report := must(hsi.Score(result.Labels, split.Test, quiet))
	trials := must(hsi.Sweep(scene.Cube, scene.Truth, hsi.Method(hostileName), hsi.VaryKernel(hsi.Triangle(1)...), hsi.VaryAlpha(0.5, 0.9), hsi.LabelCounts(2), hsi.Runs(2), quiet))
	values = map[string]any{
		"scene": scene, "cube": scene.Cube, "labels": scene.Truth, "split": split, "features": features, "graph": graph,
		"result": result, "report": report, "trials": trials, "trial": trials.Rows[0], "classes": trials.ClassTable(2),
		"tuning":   must(hsi.Tune(scene.Cube, split.Train, hsi.Method(hostileName))),
		"explorer": must(hsi.Explore(scene.Cube, split)),
	}
	return values, map[string]*hsi.Figure{
		"false colour": hsi.PlotFalseColor(scene.Cube), "map": hsi.PlotMap(result.Labels, hsi.Mark(split.Train)),
		"errors": hsi.PlotErrors(result.Labels, split.Test), "scores": hsi.PlotScores(result, class), "confusion": hsi.PlotConfusion(report),
		"spectra": hsi.PlotSpectra(scene.Cube, scene.Truth), "affinity": hsi.PlotAffinity(graph, 3, 4), "degrees": hsi.PlotDegreeShares(graph),
		"accuracy": hsi.PlotAccuracy(trials, hsi.ByPosition), "triangle": hsi.PlotTriangle(trials), "heat map": hsi.PlotHeatMap(trials),
	}
}

func TestEveryDisplaySaysSyntheticAndKeepsNamesAsText(t *testing.T) {
	skipIfShort(t)
	values, figures := everything()
	for name, value := range values {
		shown := value.(interface {
			String() string
			HTML() string
		})
		html := shown.HTML()
		if !strings.Contains(shown.String(), "synthetic") || !strings.Contains(html, "synthetic") {
			t.Errorf("the %s is not called synthetic:\n%v", name, shown)
		}
		if strings.Contains(html, "<img src=x") || strings.Contains(html, "$x$") {
			t.Errorf("the %s has a name as markup", name)
		}
	}
	for name, figure := range figures {
		path := filepath.Join(t.TempDir(), "figure.svg")
		if err := figure.Save(path); err != nil {
			t.Fatal(err)
		}
		text, decoder := "", xml.NewDecoder(bytes.NewReader(must(os.ReadFile(path))))
		for token, err := decoder.Token(); !errors.Is(err, io.EOF); token, err = decoder.Token() {
			if start, ok := token.(xml.StartElement); err != nil || ok && start.Name.Local == "img" {
				t.Fatalf("the %s figure is not plain SVG: %v, %v", name, token, err)
			}
			if chars, ok := token.(xml.CharData); ok {
				text += string(chars)
			}
		}
		if !strings.Contains(text, "Synthetic scene") {
			t.Errorf("the %s figure is not called synthetic", name)
		}
	}
}

func colourCounts(figure *hsi.Figure) map[color.RGBA]int {
	img, counts := must(png.Decode(bytes.NewReader(must(figure.PNG())))), map[color.RGBA]int{}
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			counts[color.RGBAModel.Convert(img.At(x, y)).(color.RGBA)]++
		}
	}
	return counts
}

func TestMapsHaveSharpEqualPixelsAndStableColours(t *testing.T) {
	for _, other := range []int{2, 900} {
		values := make([]int, 37*53)
		for pixel := range values {
			values[pixel] = []int{7, other}[pixel%2] // a chessboard, since the width is odd
		}
		counts := colourCounts(hsi.PlotMap(must(hsi.NewLabels(37, 53, values))))
		// Class 7 has one pixel more, and each has the same square in the legend.
		area := counts[palette.Class(7)] - counts[palette.Class(other)]
		const legend = 24 * 24
		if area < 100 || counts[palette.Class(other)] != area*(len(values)/2)+legend {
			t.Errorf("with class %d: a pixel takes %d, but %d pixels take %d", other, area, len(values)/2, counts[palette.Class(other)])
		}
	}
}

func TestOddShapesDraw(t *testing.T) {
	skipIfShort(t)
	for _, shape := range [][2]int{{1, 1}, {1, 3000}, {3000, 2}} {
		values := make([]int, shape[0]*shape[1])
		for pixel := range values {
			values[pixel] = 1 + pixel%200
		}
		labels := must(hsi.NewLabels(shape[0], shape[1], values))
		cube := must(hsi.NewCube(shape[0], shape[1], 1, make([]float64, len(values))))
		if counts := colourCounts(hsi.Panels(hsi.PlotMap(labels), hsi.PlotFalseColor(cube), hsi.PlotSpectra(cube, labels))); counts[palette.Class(1)] == 0 {
			t.Errorf("%v: class 1 is nowhere", shape)
		}
	}
}

func TestABadFigureSaysWhyAndKeepsTheOldFile(t *testing.T) {
	scene, path := smallScene(), filepath.Join(t.TempDir(), "kept.png")
	if err := os.WriteFile(path, []byte("old"), 0o644); err != nil {
		t.Fatal(err)
	}
	for cause, figure := range map[string]*hsi.Figure{
		"the map is nil":            hsi.Panels(hsi.PlotMap(scene.Truth), hsi.PlotMap(nil)),
		"there is no band 64":       hsi.PlotFalseColor(scene.Cube, hsi.RGB(1, 2, 64)),
		"marked labels are 1 × 2":   hsi.PlotMap(scene.Truth, hsi.Mark(strip(1, 2))),
		"has no panels":             hsi.Panels(),
		"the graph is nil":          hsi.PlotDegreeShares(nil),
		"the result is nil":         hsi.PlotScores(nil, 1),
		"the report is nil":         hsi.PlotConfusion(nil),
		"the sweep's result is nil": hsi.PlotTriangle(nil),
	} {
		wantError(t, errorOf(figure.PNG()), cause)
		wantError(t, figure.Save(path), cause)
	}
	wantError(t, hsi.PlotMap(scene.Truth).Save(path+".jpg"), ".png, .svg or .pdf")
	if string(must(os.ReadFile(path))) != "old" || len(must(os.ReadDir(filepath.Dir(path)))) != 1 {
		t.Error("a failed save changed the folder")
	}
}
