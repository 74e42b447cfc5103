package hsi_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"gohsi/hsi"
)

// resavings are what editors and spreadsheets do to any text.
var resavings = map[string]func(string) string{
	"as it is":     func(s string) string { return s },
	"CRLF":         func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
	"CR":           func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
	"a mark":       func(s string) string { return "\ufeff" + s },
	"no last line": strings.TrimSpace,
	"empty lines":  func(s string) string { return "\n" + strings.ReplaceAll(s, "\n", " \n\n") },
	"UTF-16": func(s string) string {
		return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(s))
	},
	"UTF-16 unmarked": func(s string) string {
		return must(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(s))
	},
	"Windows-1252": func(s string) string { return must(charmap.Windows1252.NewEncoder().String(s)) },
}

func TestHeadersAsPeopleWriteThem(t *testing.T) {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(tinyHeader) }
	for i, header := range []string{
		strings.ToUpper(tinyHeader),
		swap(" = ", "=", "Micrometers", "µm"),
		swap(" = ", "\t=  ", "samples = 2", "samples = 2.0 ; columns", "data type", "Data  Type"),
		swap("{0.4001, 0.5, ", "\n{\n 0.4001\n; measured\n, 5e-1,\n", "1.4}", "1.4,\n}"),
		swap("ENVI\n", "ENVI\n; lines = 9\ndescription = {a = b,\nlines = 7}\nsensor type =\nfwhm = { }\nbands = 3\n"),
		swap("0.1", "0,1", "0.4001, 0.5, 1.4", "0,4001; 0,5; 1,4"),
		swap("wavelength units = Micrometers\n", ""),
		swap("{0.4001, 0.5, ", "{0.4001, ; band 1\n0.5, # 2\n; {old}\n"),
		swap("ENVI\n", "ENVI\ndescription = {a { b}\nhistory = {first\ncrop = {1, 2}\nstep = 3}\n"),
	} {
		for how, resave := range resavings {
			inFreshFolder(t, "a.hdr", resave(header), "a.img", tinyValues)
			if cube, err := hsi.LoadCube("a.hdr"); err != nil || cubeText(cube) != tinyMeasured {
				t.Errorf("header %d, %s: got %v, %v", i, how, cube, err)
			}
		}
	}
}

func TestUnclearHeaders(t *testing.T) {
	for cause, edit := range map[string][2]string{
		`"lines" is given twice, as 2 and as 1`: {"bands", "lines = 1\nbands"},
		`does not give "data type"`:             {"data type = 1", "data type ="},
		"samples = 2.5, but it must be a whole": {"samples = 2", "samples = 2.5"},
		"is complex":                            {"type = 1", "type = 6"},
		"must be bsq, bil or bip":               {"bip", "bpi"},
		"line 10: the list":                     {"1.4}", "1.4"},
		`"description" has no closing brace`:    {"wavelength = {", "description = {a\nbyte order = 1\nwavelength = {"},
		"decimal comma or a thousands":          {"0.1", "10,000"},
		"lists 2 values, but 3 are needed":      {"bands = 3", "bands = 3\ndata gain values = {1, 2}"},
		"a.img holds 12 bytes, but 2 × 2 × 3 int16 values need 24; is the file cut short?": {"type = 1", "type = 2"},
		"notice: a.hdr does not give the interleave":                                       {"interleave = bip", ""},
		"notice: a.img holds 12 bytes, but a.hdr describes only 6":                         {"lines = 2", "lines = 1"},
		`notice: a.hdr: "wavelength" lists 2 values`:                                       {", 1.4}", "}"},
	} {
		inFreshFolder(t, "a.hdr", strings.Replace(tinyHeader, edit[0], edit[1], 1), "a.img", tinyValues)
		said := "notice: "
		if _, err := hsi.LoadCube("a.img", heard(&said)); !strings.Contains(fmt.Sprint(err, said), cause) {
			t.Errorf("got the error %v and the %s, want %q", err, said, cause)
		}
	}
}

func loadPoints(t *testing.T, table string, options ...hsi.LoadOption) (*hsi.Labels, error) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues, "a.csv", table)
	return hsi.LoadLabels("a.csv", append(options, hsi.ForCube(must(hsi.LoadCube("a.hdr"))), quiet)...)
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	for _, table := range []string{
		"row,col,class\n0,1,2\n1,0,1\n",
		"0 1 2\n1  0\t1\n",
		"# row,col,class\n0.000e+00,1.000e+00,2.000e+00\n1.0,0.0,1.0\n",
		"# row col class\n0.000e+00 1.000e+00 2.000e+00\n# a note\n1 0 1\n",
		"E,N,Species,Notes\n300045,4999985,b,\n300015,4999955,a,wet\n300015,4999985,Unclassified,\n",
		",Class ID,Column,Row,Notes\n0,2,1,0,\"wet, 3 m\"\n1,1,0,1,\n2,,1,1,unsure\n",
		"sep=;\nPlots 1; 2; 3\n;;\nZeile;Spalte;Klasse\n0;1,0;2\n;;\n1;0;1\n1;0;1\nTotal;;3\n",
		"row\tcol\tlabel\n0\t1\tÖdland\n1\t0\t acker \n1\t0\tAcker\n",
		"X (m);Y (m);class\nm;m;-\n300.045,5;4.999.985;2\n300 000;4999970,0;1\n",
		"\"y\",\"x\",\"class\"\n\"4,999,985.0\",\"300,045\",\"2\"\n4999955,300015,1\n",
		"300045,4999985,2\n300015,4999955,1\n",
		"row,col,x,y,class\n0,1,300045,4999985,2\n1,0,300000,4999970.1,1\n",
		"row,col,x,y,class\n0,1,1,0,2\n1,0,,?,1\n",
	} {
		for how, resave := range resavings {
			if labels, err := loadPoints(t, resave(table)); err != nil || fmt.Sprint(labels.Values()) != "[0 2 1 0]" {
				t.Errorf("%q, %s: got %v, %v", table, how, labels, err)
			}
		}
	}
}

func TestUnclearTables(t *testing.T) {
	for table, cause := range map[string]string{
		"row,col,class\n1,1,1\n2,2,2":                 "line 3: the point 2, 2 is outside the 2 × 2 image; rows and columns count from 0",
		"row,col,class\n1,1,1\n\n1,1,2":               "lines 2 and 4 give the pixel at row 1, column 1 different classes",
		"row,col,class\n1,1,1.5":                      "line 2: the class 1.5 is fractional",
		"row,col,class\n0.5,1,1":                      "are not whole numbers",
		"row,col,class\n1,1,1\n0,0,2o":                `line 2 gives its class as a number (1), but line 3 as a name ("2o")`,
		"row,col,class\n1,l,1\n0,0,2":                 `line 2: the coordinate "l" is not a number`,
		"row,col,class\n0,0,\"a\n1,1,b\n0,1,c":        "line 2 has a quote that is not closed",
		"row,col,class\n#N/A,1,1\n0,0,2":              `line 2: the coordinate "#N/A" is not a number`,
		"row,col,class\n":                             "no row with two coordinates and a class",
		"row,col\n1,1":                                "no column of classes",
		"a,b,c\n1,1,1":                                `line 1 has the columns "a, b, c"`,
		"1,1,1,1,1":                                   "there is no header",
		"x;y;class\n300,045;4999985;1":                "300,045 is ambiguous",
		"x,y,class\n300045,5,4999985,5,1":             "line 2 has 5 columns, but the table has 3",
		"x,y,class\n4999985,300045,1":                 "look swapped",
		"line,sample,E,N,class\n1,1,300015,4999985,1": "line 2 gives row 1, column 1, but its x, y lie in row 0, column 0",
		"x,y,class\n1,0,1":                            `name them "col" and "row"`,
	} {
		wantError(t, errorOf(loadPoints(t, table)), cause)
	}
}

func TestClassZeroInATableGetsANotice(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues, "a.csv", "row,col,class\n0,0,0\n1,1,1")
	said := ""
	must(hsi.LoadLabels("a.csv", hsi.ForCube(must(hsi.LoadCube("a.hdr"))), heard(&said)))
	if !strings.Contains(said, "class 0 means no label, so 1 of its 2 points") {
		t.Errorf("got %q", said)
	}
}

func TestNamesTakeTheNumbersOfTheTruth(t *testing.T) {
	truth := must(hsi.NewLabels(2, 2, []int{4, 9, 9, 0})).WithNames(map[int]string{4: "Water", 9: "Corn"})
	labels := must(loadPoints(t, "row,col,class\n0,0,water\n0,1,Corn\n1,1,Bare", hsi.MatchClasses(truth)))
	if got := fmt.Sprint(labels.Values(), labels.Name(10)); got != "[4 9 0 10]Bare" {
		t.Errorf("got %s", got)
	}
	wantError(t, errorOf(hsi.LoadLabels("a.csv", quiet)), "hsi.ForCube(cube)")
}

func TestUnnamedMapCoordinatesSurviveACrop(t *testing.T) {
	inFreshFolder(t, "a.hdr", tinyHeader, "a.img", tinyValues, "a.csv", "300045,4999985,2\n300015,4999955,1\n")
	crop, said := hsi.Crop(1, 2, 0, 2), ""
	cube := hsi.ForCube(must(hsi.LoadCube("a.hdr", crop)))
	if got := fmt.Sprint(must(hsi.LoadLabels("a.csv", cube, crop, quiet)).Values()); got != "[1 0]" {
		t.Errorf("got %s", got)
	}
	if must(0, hsi.Convert("a.csv", "b.csv", cube, crop, heard(&said))); !strings.Contains(said, "count from the crop's corner") {
		t.Errorf("got %q", said)
	}
}

func TestAFilesOwnNumbersGiveWayToItsNames(t *testing.T) {
	inFreshFolder(t)
	truth := must(hsi.NewLabels(1, 4, []int{1, 2, 3, 0})).WithNames(map[int]string{1: "Water", 2: "Corn", 3: "Oats"})
	own := must(hsi.NewLabels(1, 4, []int{1, 2, 3, 0}))
	for _, name := range []string{"a.hdr", "a.tif", "a.mat", "a.png", "a.csv"} {
		for want, names := range map[string]map[int]string{
			"[2 1 4 0] WATER": {1: "corn", 2: "WATER", 3: "Bare"},
			"[1 2 3 0] water": {1: "water", 2: "Maize", 3: "Oats"},
		} {
			must(0, hsi.SaveLabels(name, own.WithNames(names)))
			got := must(hsi.LoadLabels(name, hsi.MatchClasses(truth), hsi.ForCube(must(hsi.NewCube(1, 4, 1, make([]float64, 4)))), quiet))
			if fmt.Sprint(got.Values(), " ", got.Name(1)) != want {
				t.Errorf("%s: got %v with %s first, want %s", name, got.Values(), got.Name(1), want)
			}
		}
	}
}
