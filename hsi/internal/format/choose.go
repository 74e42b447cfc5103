package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gohsi/hsi/internal/format/array"
	"gohsi/hsi/internal/table"
)

// A Want says which of a file's arrays is meant, where the path does not.
type Want struct {
	Map        bool // one band, rather than a cube
	Rows, Cols int  // of a map, if they are known
	BandAxis   *int
}

// Choose returns the array that the path names, or else the only one that fits.
func (s *Source) Choose(want Want) (*Image, error) {
	if s.File == nil {
		return nil, errors.New("it is text and not an ENVI header; a table of points can be labels, but not a cube")
	}
	a, err := s.find(want)
	switch {
	case err != nil:
		return nil, err
	case a.Read == nil:
		return nil, fmt.Errorf("%s is %s", subject(a), a.Refusal)
	case a.Count() == 0:
		return nil, fmt.Errorf("%s is empty: its shape is %s", subject(a), array.ShapeText(a.Shape))
	}
	return s.layOut(a, want)
}

func subject(a *array.Array) string {
	if a.Name == "" {
		return "the array"
	}
	return fmt.Sprintf("%q", a.Name)
}

func (s *Source) find(want Want) (*array.Array, error) {
	if s.Variable != "" {
		return s.Named(s.Variable)
	}
	if own := s.filter(func(a *array.Array) bool { return !isCompanion(a) && a.Text == nil }); len(own) == 1 {
		return own[0], nil
	}
	rank := func(long int) func(*array.Array) bool {
		return func(a *array.Array) bool { return len(a.LongAxes()) == long }
	}
	folded := func(a *array.Array) bool {
		f := s.folding(a)
		return f != nil && (len(a.LongAxes()) == 1) == want.Map
	}
	// Abundances are a list of pixels too, and nBand tells the spectra from them.
	spectra := func(a *array.Array) bool {
		return folded(a) && slices.Equal(s.beside(a, 1, "nband", "nbands").Numbers, []float64{float64(a.Side(s.folding(a).axes.Band))})
	}
	fits := func(a *array.Array) bool {
		long := a.LongAxes()
		return len(long) == 2 && a.Shape[long[0]] == want.Rows && a.Shape[long[1]] == want.Cols
	}
	tooMany := func(a *array.Array) bool { return len(a.LongAxes()) > 3 }
	anything := func(*array.Array) bool { return true }
	kind, tests := "cube", []func(*array.Array) bool{rank(3), spectra, folded, tooMany, rank(2), anything}
	if want.Map {
		kind, tests = "label map", []func(*array.Array) bool{fits, folded, rank(2), anything}
	}
	// An array that cannot be read stays a candidate, or another would silently take its place.
	for _, test := range tests {
		candidates := s.filter(func(a *array.Array) bool {
			return a.Count() > 1 && !slices.Contains([]string{array.IsText, array.IsCells, array.IsStruct}, a.Refusal) && !isCompanion(a) && test(a)
		})
		if len(candidates) == 1 {
			return candidates[0], nil
		} else if len(candidates) > 1 {
			return nil, fmt.Errorf("%d arrays could be the %s: %s; name one, as in %s#%s",
				len(candidates), kind, listing(candidates), s.Name(), table.OneLine(candidates[0].Name))
		}
	}
	if len(s.Arrays) == 0 {
		return nil, errors.New("it holds no array")
	}
	return nil, fmt.Errorf("it holds no array of real numbers that could be the %s, only %s", kind, listing(s.Arrays))
}

func (s *Source) filter(keep func(*array.Array) bool) []*array.Array {
	return slices.DeleteFunc(slices.Clone(s.Arrays), func(a *array.Array) bool { return !keep(a) })
}

// Named finds an array by its whole name, or by the last parts of it. A dot and
// a slash both part a struct or a group from what is in it.
func (s *Source) Named(name string) (*array.Array, error) {
	if len(s.Arrays) == 1 && s.Arrays[0].Name == "" {
		return nil, fmt.Errorf("a %s file holds one array, which has no name; leave out #%s", s.Format, name)
	}
	name = s.resolve(strings.TrimPrefix(name, "/"))
	found := s.filter(func(a *array.Array) bool { return a.Name == name })
	if len(found) == 0 {
		found = s.filter(func(a *array.Array) bool { return parts(a.Name) == parts(name) })
	}
	if len(found) == 0 {
		found = s.filter(func(a *array.Array) bool { return strings.HasSuffix(parts(a.Name), parts(name)) })
	}
	inside := s.filter(func(a *array.Array) bool {
		return a.Read != nil && (strings.HasPrefix(parts(a.Name), parts(name)+"/") || strings.HasPrefix(a.Name, name+"{") || strings.HasPrefix(a.Name, name+"("))
	})
	switch {
	case len(inside) > 0 && (len(found) == 0 || found[0].Read == nil):
		return nil, fmt.Errorf("%q is not an array, but holds %s; name one, as in %s#%s", name, listing(inside), s.Name(), table.OneLine(inside[0].Name))
	case len(found) == 0:
		return nil, fmt.Errorf("it has no array named %q; it holds %s", name, listing(s.Arrays))
	case len(found) > 1:
		return nil, fmt.Errorf("%q could be any of %s; give the whole name", name, listing(found))
	}
	return found[0], nil
}

// resolve follows the links in a path, one part after another.
func (s *Source) resolve(name string) string {
	resolved := ""
	for part := range strings.SplitSeq(name, "/") {
		resolved = strings.TrimPrefix(resolved+"/"+part, "/")
		for range array.MaxNesting {
			if target, ok := s.Aliases[resolved]; ok {
				resolved = target
			}
		}
	}
	return resolved
}

func parts(name string) string {
	return "/" + strings.TrimPrefix(strings.ReplaceAll(name, ".", "/"), "/")
}

// Summary describes an array in a few words.
func Summary(a *array.Array) string {
	if a.Read == nil {
		return a.Refusal
	}
	return a.Describe()
}

func listing(arrays []*array.Array) string {
	const most = 20
	var items []string
	for _, a := range arrays[:min(len(arrays), most)] {
		items = append(items, fmt.Sprintf("%s (%s)", table.OneLine(a.Name), Summary(a)))
	}
	switch {
	case len(arrays) == 0:
		return "none"
	case len(arrays) > most:
		items = append(items, fmt.Sprintf("and %d more", len(arrays)-most))
	}
	return strings.Join(items, ", ")
}
