package rich

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	maxParts = 1000   // a value with more elements than this, at all depths, is abridged
	maxText  = 20_000 // bytes
	maxDepth = 4
	edge     = 3 // elements kept at each end of an abridged list
)

// Plain returns what fmt.Sprint does, abridged when that would be huge or endless.
func Plain(value any) string {
	v := reflect.ValueOf(value)
	if v.Kind() == reflect.Pointer && !v.IsNil() && !printsItself(v) && !isSmall(v.Elem()) {
		return shorten("&"+abridge(v.Elem(), 0), maxText)
	}
	return shorten(abridge(v, 0), maxText)
}

func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return fmt.Sprintf("%s… (%d bytes in all)", text[:limit], len(text))
}

func printsItself(v reflect.Value) bool {
	if !v.IsValid() || !v.CanInterface() {
		return false
	}
	switch v.Interface().(type) {
	case fmt.Formatter, fmt.Stringer, error:
		return true
	}
	return false
}

func isSmall(v reflect.Value) bool { return spend(v, maxParts) >= 0 }

// spend takes one from budget for each part of v that fmt would print, and stops once it is overdrawn.
func spend(v reflect.Value, budget int) int {
	if budget < 0 || printsItself(v) {
		return budget
	}
	switch v.Kind() {
	case reflect.Interface:
		return spend(v.Elem(), budget)
	case reflect.Slice, reflect.Array:
		budget -= v.Len()
		for i := 0; i < v.Len() && budget >= 0; i++ {
			budget = spend(v.Index(i), budget)
		}
	case reflect.Map:
		budget -= v.Len()
		for entry := v.MapRange(); budget >= 0 && entry.Next(); {
			budget = spend(entry.Value(), budget)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			budget = spend(v.Field(i), budget)
		}
	}
	return budget
}

func abridge(v reflect.Value, depth int) string {
	switch {
	case !v.IsValid():
		return "<nil>"
	case depth == 0 && isSmall(v), spend(v, 2*edge) >= 0:
		return fmt.Sprint(v)
	case depth > maxDepth:
		return "…"
	}
	switch v.Kind() {
	case reflect.Interface:
		return abridge(v.Elem(), depth)
	case reflect.Map:
		keys := sortedKeys(v)
		return "map" + list(len(keys), func(i int) string {
			return fmt.Sprintf("%v:%s", keys[i], abridge(v.MapIndex(keys[i]), depth+1))
		})
	case reflect.Struct:
		fields := make([]string, v.NumField())
		for i := range fields {
			fields[i] = abridge(v.Field(i), depth+1)
		}
		return "{" + strings.Join(fields, " ") + "}"
	default:
		return list(v.Len(), func(i int) string { return abridge(v.Index(i), depth+1) })
	}
}

func list(n int, element func(int) string) string {
	var parts []string
	for _, i := range ends(n, 2*edge) {
		if i == gap {
			parts = append(parts, fmt.Sprintf("… %d more …", n-2*edge))
		} else {
			parts = append(parts, element(i))
		}
	}
	return "[" + strings.Join(parts, " ") + "]"
}

// gap stands for the indices that ends leaves out.
const gap = -1

// ends returns the indices below n, or if they are more than limit, those at each end around a gap.
func ends(n, limit int) []int {
	var indices []int
	for i := 0; i < n; i++ {
		if n > limit && i == limit/2 {
			indices, i = append(indices, gap), n-limit/2
		}
		indices = append(indices, i)
	}
	return indices
}

func sortedKeys(m reflect.Value) []reflect.Value {
	keys := m.MapKeys()
	slices.SortFunc(keys, func(a, b reflect.Value) int {
		switch {
		case a.CanInt():
			return cmp.Compare(a.Int(), b.Int())
		case a.CanUint():
			return cmp.Compare(a.Uint(), b.Uint())
		case a.CanFloat():
			return cmp.Compare(a.Float(), b.Float())
		case a.Kind() == reflect.String:
			return cmp.Compare(a.String(), b.String())
		default:
			return cmp.Compare(fmt.Sprint(a), fmt.Sprint(b))
		}
	})
	return keys
}
