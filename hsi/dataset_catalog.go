package hsi

import "fmt"

// A Benchmark is a public scene that [Dataset] knows.
type Benchmark int

const (
	// IndianPines is 145 × 145 pixels of farmland, with 200 bands and 16 classes.
	IndianPines Benchmark = iota + 1
	// PaviaUniversity is 610 × 340 pixels of a campus, with 103 bands and 9 classes.
	PaviaUniversity
	// Salinas is 512 × 217 pixels of vegetable fields and vineyards, with 204 bands and 16 classes.
	Salinas
)

func (b Benchmark) String() string {
	if entry, ok := catalog[b]; ok {
		return entry.name
	}
	return fmt.Sprintf("Benchmark(%d)", int(b))
}

const catalogURL = "https://www.ehu.eus/ccwintco/uploads/"

type catalogEntry struct {
	name, citation    string
	rows, cols, bands int
	cube, truth       catalogFile
	classes           []string
	wavelengths       []float64 // nominal, since the files have none
}

type catalogFile struct {
	path     string // under catalogURL
	checksum string
	asNumPy  string // the checksum of a well-known .npy copy, if there is one
}

const collection = " The .mat files are from the Grupo de Inteligencia Computacional, UPV/EHU."

var catalog = map[Benchmark]catalogEntry{
	IndianPines: {
		name: "Indian Pines", rows: 145, cols: 145, bands: 200,
		citation: "M. F. Baumgardner, L. L. Biehl and D. A. Landgrebe, 220 Band AVIRIS Hyperspectral Image Data Set: June 12, 1992 Indian Pine Test Site 3, Purdue University, doi:10.4231/R7RX991C." + collection,
		cube: catalogFile{"6/67/Indian_pines_corrected.mat",
			"ec2f8808710919d566f70f0d4aa885aae1ddfd42b734aba71c5e12ca65450939",
			"8f038e4d81569e38ebfc72a15c9984c150de42580ab260be10a13442e912e451"},
		truth: catalogFile{"c/c4/Indian_pines_gt.mat",
			"65c4687a8ab04f6da4789799bc3bc4f6e88bccac3ed6a2e6ae367e5e6b9e429c",
			"44610d21625b311b05b8e0c4ba9a6cc755c2fbb9df48e4d89419024aa6ad3f9d"},
		classes: []string{
			"Alfalfa", "Corn-notill", "Corn-mintill", "Corn", "Grass-pasture", "Grass-trees", "Grass-pasture-mowed", "Hay-windrowed",
			"Oats", "Soybean-notill", "Soybean-mintill", "Soybean-clean", "Wheat", "Woods", "Buildings-Grass-Trees-Drives", "Stone-Steel-Towers",
		},
		wavelengths: indianPinesWavelengths(),
	},
	PaviaUniversity: {
		name: "Pavia University", rows: 610, cols: 340, bands: 103,
		citation: "Paolo Gamba, University of Pavia; acquired by DLR's ROSIS sensor." + collection,
		cube:     catalogFile{path: "e/ee/PaviaU.mat", checksum: "28447fa87f7a5797845e9a189c0da85e23b1d06a4ba7361e5ff44efbf834d2fb"},
		truth:    catalogFile{path: "5/50/PaviaU_gt.mat", checksum: "23f6a426928f9b32984adffe659e29f554f9fb6c93b5a107528d308d5087a829"},
		classes: []string{
			"Asphalt", "Meadows", "Gravel", "Trees", "Painted metal sheets", "Bare soil", "Bitumen", "Self-blocking bricks", "Shadows",
		},
		wavelengths: evenlySpaced(430, (860-430)/102.0, 103),
	},
	Salinas: {
		name: "Salinas", rows: 512, cols: 217, bands: 204,
		citation: "Acquired by NASA/JPL's AVIRIS sensor over the Salinas Valley, California." + collection,
		cube:     catalogFile{path: "a/a3/Salinas_corrected.mat", checksum: "5ec1c0d22f56d18ecd336f8e35735863c0f160682e04e0c18ef3f89a3334d87d"},
		truth:    catalogFile{path: "f/fa/Salinas_gt.mat", checksum: "ecfab4d31ef5553f097943235d8ea502038eb4a2067b2ad10b33e37c949955e2"},
		classes: []string{
			"Broccoli green weeds 1", "Broccoli green weeds 2", "Fallow", "Fallow rough plow", "Fallow smooth", "Stubble", "Celery", "Grapes untrained",
			"Soil vineyard develop", "Corn senesced green weeds", "Lettuce romaine 4wk", "Lettuce romaine 5wk", "Lettuce romaine 6wk", "Lettuce romaine 7wk",
			"Vineyard untrained", "Vineyard vertical trellis",
		},
	},
}

// indianPinesWavelengths is within 1 nm of AVIRIS's 1992 calibration: four
// spectrometers of evenly spaced bands, less the twenty that water absorbs.
func indianPinesWavelengths() []float64 {
	all := evenlySpaced(399.6, 9.883, 31)
	all = append(all, evenlySpaced(687.3, 9.607, 63)...)
	all = append(all, evenlySpaced(1273.4, 9.924, 63)...)
	all = append(all, evenlySpaced(1884.1, 9.931, 63)...)
	return append(append(all[:103:103], all[108:149]...), all[163:219]...)
}

func evenlySpaced(first, step float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = first + float64(i)*step
	}
	return values
}
