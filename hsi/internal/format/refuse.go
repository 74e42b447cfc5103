package format

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/envi"
	"gohsi/hsi/internal/format/text"
)

var (
	webPage = regexp.MustCompile(`(?is)^\s*(<\?xml.*?\?>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body|title|meta|script|error)\b`)
	lfsSize = regexp.MustCompile(`(?m)^size (\d+)`)
)

// standIn returns an error for what a failed download leaves in a file's place.
func standIn(in *array.Input, head []byte) error {
	content, _ := text.Decode(head)
	switch {
	case in.Size == 0:
		return fmt.Errorf("%s is empty (0 bytes); copy or download it again", in.Name())
	case strings.HasPrefix(content, "version https://git-lfs"):
		size := ""
		if match := lfsSize.FindStringSubmatch(content); match != nil {
			size = fmt.Sprintf(" to %s bytes", match[1])
		}
		return fmt.Errorf("%s is a Git LFS pointer%s, not the data; run \"git lfs pull\", or download the file itself", in.Name(), size)
	case in.Size < 1024 && strings.Contains(content, "/annex/objects/"):
		return fmt.Errorf("%s is a git-annex pointer, not the data; run \"git annex get\"", in.Name())
	case webPage.MatchString(content):
		return fmt.Errorf("%s is a web page (HTML), not the data; the download probably gave an error or a preview page, so fetch the raw file", in.Name())
	}
	return nil
}

// isTable reports whether a file may be a table of labelled points.
func isTable(in *array.Input, head []byte) bool {
	if slices.ContainsFunc(others, func(o otherFormat) bool { return strings.HasPrefix(string(head), o.magic) }) {
		return false
	}
	ending := extension(in.Path)
	return ending == ".csv" || text.Plain(head) && ending != ".hdr" && !slices.Contains(markedExtensions, ending)
}

const (
	translate = "convert it with gdal_translate to a GeoTIFF"
	unpack    = "unpack it first"
)

// An otherFormat is known, but not read.
type otherFormat struct{ magic, name, wayOut string }

var others = []otherFormat{
	{"CDF\x01", "classic NetCDF (NetCDF-3)", "convert it with \"nccopy -k nc4\""},
	{"CDF\x02", "classic NetCDF (NetCDF-3)", "convert it with \"nccopy -k nc4\""},
	{"CDF\x05", "classic NetCDF (CDF-5)", "convert it with \"nccopy -k nc4\""},
	{"\x0e\x03\x13\x01", "HDF4", "convert it with h4toh5 or gdal_translate"},
	{"EHFA_HEADER", "ERDAS IMAGINE (HFA)", translate},
	{"<VRTDataset", "a GDAL virtual raster (VRT)", translate},
	{"DatasetHeader", "ER Mapper", translate},
	{"PCIDSK ", "PCIDSK", translate},
	{"PDS_VERSION_ID", "PDS", translate},
	{"Object = IsisCube", "an ISIS cube", translate},
	{"\x00\x00\x00\x0cjP", "JPEG 2000", translate},
	{"\xff\xd8\xff", "JPEG", "its compression blurs values, so export the original as PNG or GeoTIFF"},
	{"GIF8", "GIF", "save it as PNG"},
	{"\x00\x00\x27\x0a", "a shapefile", "rasterise it with gdal_rasterize, or export its points as CSV"},
	{"SQLite format", "a GeoPackage or SQLite database", "export it as a GeoTIFF, or its points as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook or another Office file", "save it as CSV"},
	{"# Created by Octave", "Octave's text format", "save it with \"save -v7\""},
	{"\x80\x04\x95", "a Python pickle", "save it with numpy.save"},
	{"\x80\x05\x95", "a Python pickle", "save it with numpy.save"},
	{"\x1f\x8b\x08", "gzip, with no ENVI header beside it", unpack},
	{"BZh", "bzip2", unpack},
	{"\xfd7zXZ", "xz", unpack},
	{"7z\xbc\xaf", "a 7-Zip archive", unpack},
	{"Rar!", "a RAR archive", unpack},
}

// unknown says what can be said of a file that no reader takes.
func unknown(in *array.Input, head []byte) error {
	for _, other := range others {
		if strings.HasPrefix(string(head), other.magic) {
			return fmt.Errorf("it is %s, which is not supported; %s", other.name, other.wayOut)
		}
	}
	start := fmt.Sprintf("its %s bytes start with %+q", array.Thousands(in.Size), head[:min(len(head), 12)])
	switch ending := extension(in.Path); {
	case ending == ".hdr":
		return envi.NotAHeader(in)
	case slices.Contains(markedExtensions, ending):
		return fmt.Errorf("it is not a %s file, or is damaged or cut short: %s; copy or export it again", ending, start)
	}
	return fmt.Errorf("its format is not recognised (%s), and there is no ENVI header %s.hdr beside it; "+
		"the formats are ENVI, MATLAB, GeoTIFF, HDF5, NetCDF-4, NumPy and ERDAS, and for labels PNG and CSV", start, in.Name())
}
