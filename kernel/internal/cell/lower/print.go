package lower

import (
	"fmt"
	"os"
	"reflect"
	"strings"
)

// printValues is print or println, on erased values.
func printValues(args []reflect.Value, asLine bool) {
	texts := make([]string, len(args))
	for i, arg := range args {
		switch arg.Kind() {
		case reflect.Struct: // an interface
			texts[i] = fmt.Sprintf("(%#x,%p)", arg.Field(0).Uint(), arg.Field(1).UnsafePointer())
		case reflect.Slice:
			texts[i] = fmt.Sprintf("[%d/%d]%p", arg.Len(), arg.Cap(), arg.UnsafePointer())
		case reflect.Chan, reflect.Func, reflect.Map, reflect.Pointer, reflect.UnsafePointer:
			texts[i] = fmt.Sprintf("%p", arg.UnsafePointer())
		default:
			texts[i] = fmt.Sprint(arg)
		}
	}
	if asLine {
		fmt.Fprintln(os.Stderr, strings.Join(texts, " "))
	} else {
		fmt.Fprint(os.Stderr, strings.Join(texts, ""))
	}
}
