package vm

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"unsafe"
)

// Printing a map or a slice that contains itself overflows the stack inside
// fmt, which ends the process. So the arguments are looked through first.

// printers maps the functions that print a list of values to whether a format comes before it.
var printers = func() map[string]bool {
	all := map[string]bool{"fmt.Errorf": true}
	for _, name := range strings.Fields("fmt.Print fmt.Sprint fmt.Fprint fmt.Append log.Print log.Panic log.Fatal log.Logger.Print log.Logger.Panic log.Logger.Fatal") {
		all[name], all[name+"ln"], all[name+"f"] = false, false, true
	}
	return all
}()

func guardedPrinter(compiled reflect.Value, formats bool) reflect.Value {
	return reflect.MakeFunc(compiled.Type(), func(args []reflect.Value) []reflect.Value {
		var format *string
		if formats {
			format = new(args[len(args)-2].String())
		}
		checkPrintable(format, args[len(args)-1].Interface().([]any))
		return compiled.CallSlice(args)
	})
}

// checkPrintable fails the cell if printing the values would never end.
func checkPrintable(format *string, values []any) {
	endless := func(value any) bool { return isEndless(reflect.ValueOf(value)) }
	if !slices.ContainsFunc(values, endless) {
		return
	}
	// A dry run finds whether the format looks inside them, as %T and %p do not.
	standIns := make([]any, len(values))
	for i, value := range values {
		if standIns[i] = 0; endless(value) {
			standIns[i] = tripwire{}
		}
	}
	if format == nil {
		_, _ = fmt.Fprint(io.Discard, standIns...)
	} else {
		_, _ = fmt.Fprintf(io.Discard, *format, standIns...)
	}
}

type tripwire struct{}

func (tripwire) Format(fmt.State, rune) {
	Stop(StackOverflow, "the value to print contains itself, so printing it would never end")
}

// isEndless walks a value as fmt would, which follows a pointer only at the top.
func isEndless(v reflect.Value) bool {
	if v.Kind() == reflect.Pointer && !printsItself(v) {
		v = v.Elem()
	}
	return reaches(v, nil)
}

// A holder identifies a map or a slice.
type holder struct {
	address unsafe.Pointer
	length  int
	typ     reflect.Type
}

// reaches says whether v leads to one of the holders around it, or to a circle of its own.
func reaches(v reflect.Value, around []holder) bool {
	if !v.IsValid() || !mayNest(v.Kind()) || printsItself(v) {
		return false
	}
	switch v.Kind() {
	case reflect.Interface:
		return reaches(v.Elem(), around)
	case reflect.Struct:
		for i := range v.NumField() {
			if reaches(v.Field(i), around) {
				return true
			}
		}
		return false
	}
	if !mayNest(v.Type().Elem().Kind()) {
		return false
	}
	if v.Kind() != reflect.Array {
		own := holder{v.UnsafePointer(), v.Len(), v.Type()}
		// Comparing with the holder half way up finds any circle, at a cost that does not grow with the depth.
		if len(around) > 0 && around[len(around)/2] == own {
			return true
		}
		around = append(around, own)
	}
	for _, element := range v.Seq2() {
		if reaches(element, around) {
			return true
		}
	}
	return false
}

func mayNest(kind reflect.Kind) bool {
	return kind == reflect.Interface || kind == reflect.Struct || kind == reflect.Array || kind == reflect.Slice || kind == reflect.Map
}

func printsItself(v reflect.Value) bool {
	t := v.Type()
	return v.CanInterface() && t.NumMethod() > 0 &&
		(t.Implements(reflect.TypeFor[fmt.Formatter]()) || t.Implements(reflect.TypeFor[fmt.Stringer]()) || t.Implements(reflect.TypeFor[error]()))
}
