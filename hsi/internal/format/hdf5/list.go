package hdf5

import (
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/format/mat"
	"gohsi/hsi/internal/raster"
)

// MATLABMagic starts a MATLAB v7.3 file, in the user block before the HDF5.
const MATLABMagic = "MATLAB 7.3"

// Open lists a file's data sets, by their paths.
func Open(in *array.Input) (*array.File, error) { return open(&file{in: in}) }

func open(f *file) (*array.File, error) {
	f.collections = map[int64]map[int][]byte{}
	l := &lister{
		file: f, found: &array.File{Format: "HDF5", Size: f.in.Size, Aliases: map[string]string{}, Groups: map[string]map[string]array.Attribute{}},
		names: map[int64]string{}, arrays: map[int64]*array.Array{}, scales: map[*array.Array][]int64{},
		matlab: strings.HasPrefix(string(f.in.Head(len(MATLABMagic))), "MATLAB 7."),
	}
	if l.matlab {
		l.found.Format = "MATLAB v7.3"
	}
	l.visit("", f.readSuperblock(), 0)
	l.attachScales()
	return l.found, f.err
}

type lister struct {
	*file
	found  *array.File
	matlab bool
	names  map[int64]string // of every object met, by its address
	arrays map[int64]*array.Array
	scales map[*array.Array][]int64
}

func (l *lister) visit(name string, address int64, depth int) {
	first, seen := l.names[address]
	switch {
	case l.err != nil:
		return
	case seen:
		l.found.Aliases[name] = first
		return
	case depth > array.MaxNesting:
		l.fail(fmt.Errorf("its groups nest more than %d deep, which is the limit", array.MaxNesting))
	case len(l.names) >= array.MaxArrays:
		l.fail(fmt.Errorf("it holds more than %d objects, which is the limit; copy the one you need to a file of its own", array.MaxArrays))
	}
	l.names[address] = name
	o := l.object(address)
	attributes, scales := o.attributes()
	if _, ok := attributes["_ncproperties"]; ok || attributes["_netcdf4dimid"].Numbers != nil {
		l.found.Format = "NetCDF-4"
	}
	a := &array.Array{Name: name, Attributes: attributes}
	if d, refusal := o.dataset(); d != nil {
		l.arrays[address], l.scales[a] = a, scales
		l.addDataset(a, d, refusal, depth)
	} else if !l.addOpaque(a) {
		l.found.Groups[name] = attributes
		l.visitGroup(name, o, depth)
	}
}

func (l *lister) visitGroup(name string, o *object, depth int) {
	separator := "/"
	if name == "" {
		separator = ""
	} else if l.matlab {
		separator = "."
	}
	links := o.links()
	slices.SortFunc(links, func(a, b link) int { return strings.Compare(a.name, b.name) })
	for _, link := range links {
		switch own := name + separator + link.name; {
		case l.matlab && strings.HasPrefix(link.name, "#"): // where cells and objects keep their content
		case link.file != "":
			l.found.Arrays = append(l.found.Arrays, &array.Array{Name: own, Shape: []int{0},
				Refusal: fmt.Sprintf("a link to %q in the file %q, which is not followed; open that file", link.path, link.file)})
		case link.address != nowhere:
			l.visit(own, link.address, depth+1)
		case path.IsAbs(link.path):
			l.found.Aliases[own] = link.path[1:]
		default:
			l.found.Aliases[own] = path.Join(name, link.path)
		}
	}
}

// addOpaque lists a MATLAB value whose HDF5 form is not its values, if a is one.
func (l *lister) addOpaque(a *array.Array) bool {
	switch {
	case a.Attributes["matlab_sparse"].Numbers != nil:
		a.Refusal = mat.Sparse
	case slices.Contains(a.Attributes["matlab_empty"].Numbers, 1):
		a.Refusal, a.Shape = "empty", []int{0}
	case a.Attributes["matlab_object_decode"].Numbers != nil:
		a.Refusal = mat.Object
	case a.Attributes["matlab_class"].String() == "char":
		a.Refusal = array.IsText
	default:
		return false
	}
	l.found.Arrays = append(l.found.Arrays, a)
	return true
}

// netCDFFills mark what was never written in a NetCDF variable that names no
// fill value. Bytes have none that readers heed, since every value may be in use.
var netCDFFills = map[raster.Type]float64{
	raster.Int16: -math.MaxInt16, raster.Uint16: math.MaxUint16, raster.Int32: -math.MaxInt32, raster.Uint32: math.MaxUint32,
	raster.Float32: 0x1.ep122, raster.Float64: 0x1.ep122,
}

// heedUnsigned reads signed integers as unsigned where a variable says so, as
// it must in NetCDF's classic model.
func heedUnsigned(a *array.Array) {
	if a.Type.Kind() != raster.Signed || !strings.EqualFold(a.Attributes["_unsigned"].String(), "true") {
		return
	}
	a.Type = raster.TypeOf(raster.Unsigned, a.Type.Size())
	for _, name := range []string{"_fillvalue", "missing_value"} {
		if value := a.Attributes[name].Numbers; len(value) == 1 && value[0] < 0 {
			value[0] += math.Ldexp(1, 8*a.Type.Size())
		}
	}
}

func (l *lister) addDataset(a *array.Array, d *dataset, refusal string, depth int) {
	d.reversed = l.matlab || a.Attributes["matlab_class"].Text != nil
	a.Shape, a.Element, a.Custom, a.Storage = d.arrange(d.shape), d.element, d.reversed, d.storage()
	if l.addOpaque(a) || strings.HasPrefix(a.Attributes["name"].String(), "This is a netCDF dimension but not") {
		return
	}
	l.found.Arrays = append(l.found.Arrays, a)
	if a.Refusal = refusal; d.reversed && d.class == classReference {
		a.Refusal = array.IsCells
		l.visitCells(a, d, depth)
	}
	if a.Refusal != "" {
		return
	}
	if d.layout == contiguous && d.address != nowhere {
		l.fail(a.CheckFits(l.in, l.base+d.address))
	}
	heedUnsigned(a)
	if usual, ok := netCDFFills[a.Type]; ok && len(d.fill) == d.dataType.size && slices.Equal(numbers(d.element, d.fill), []float64{usual}) {
		a.Meta.SetNoData(usual, a.Loaded())
	}
	a.Read = func(s *array.Sink) error { return d.read(s, a) }
}

// visitCells lists what a MATLAB cell array refers to.
func (l *lister) visitCells(a *array.Array, d *dataset, depth int) {
	if a.Count() > mat.MaxCells || d.dataType.size != 8 || checkFilters(d.filters) != "" || d.layout > chunked || l.err != nil {
		return
	}
	references := &array.Array{Name: a.Name, Shape: a.Shape, Element: array.Element{Type: raster.Uint64}}
	references.Read = func(s *array.Sink) error { return d.read(s, references) }
	addresses := references.Numbers(l.in.Task)
	if addresses == nil {
		return
	}
	rows := references.Side(append(references.LongAxes(), array.Absent)[0])
	for i := range addresses.Len() { // MATLAB counts down the columns
		if address, _ := addresses.Int(i%rows*(addresses.Len()/rows) + i/rows); address > 0 {
			l.visit(fmt.Sprintf("%s{%d}", a.Name, i+1), int64(address), depth+1)
		}
	}
}

// attachScales names each array's axes, by their labels or their dimension scales.
func (l *lister) attachScales() {
	for a, addresses := range l.scales {
		if len(addresses) == len(a.Shape) && !a.Custom {
			a.Scales, a.AxisNames = make([]*array.Array, len(addresses)), make([]string, len(addresses))
			for axis, address := range addresses {
				if scale := l.arrays[address]; scale != nil {
					a.Scales[axis], a.AxisNames[axis] = scale, path.Base(scale.Name)
				}
			}
		}
		labels := a.Attributes["dimension_labels"].Text
		if len(labels) == 1 { // NEON's are one text: "Line, Sample, Wavelength"
			labels = strings.Fields(strings.ReplaceAll(labels[0], ",", " "))
		}
		if len(labels) == len(a.Shape) && strings.Join(labels, "") != "" && !a.Custom {
			a.AxisNames = labels
		}
	}
}
