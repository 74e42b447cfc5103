package stdlib

import (
	"context"
	"reflect"

	"gohsi/hsi"
	"gohsi/stdlib/display"
	"gohsi/stdlib/internal/rich"
)

const (
	hsiPath     = "gohsi/hsi"
	displayPath = "gohsi/stdlib/display"
)

// A Bundle is one content in several forms, by MIME type, as Jupyter takes it.
type Bundle = rich.Bundle

// Render returns the forms in which a value is displayed.
func Render(value any) (Bundle, error) { return rich.Render(value) }

// A Host is the notebook that a session's cells run in. Its methods may be called concurrently.
type Host interface {
	rich.Screen
	// Context returns the running cell's context, which an interrupt cancels.
	Context() context.Context
	// Progress begins the bar of one call. The bar is removed by end.
	Progress() (report func(hsi.Progress), end func())
	// Notice tells the user something that is no error.
	Notice(text string)
}

// Bind returns the symbols, by path and name, that tie a session to its host:
// display's functions draw on it, and hsi's long calls take its context, its
// progress bar and its notices. Options that a cell passes come later, and win.
func Bind(host Host) map[string]map[string]reflect.Value {
	return map[string]map[string]reflect.Value{hsiPath: bindCalls(host), displayPath: bindDisplay(host)}
}

func bindCalls(host Host) map[string]reflect.Value {
	bound := map[string]reflect.Value{}
	for name, symbol := range Symbols(hsiPath) {
		if takesCallOptions(symbol.Type()) {
			bound[name] = withHostOptions(symbol, host)
		}
	}
	return bound
}

func takesCallOptions(t reflect.Type) bool {
	if t.Kind() != reflect.Func || !t.IsVariadic() {
		return false
	}
	option := t.In(t.NumIn() - 1).Elem()
	return option.NumMethod() > 0 && reflect.TypeFor[hsi.CallOption]().AssignableTo(option)
}

func withHostOptions(call reflect.Value, host Host) reflect.Value {
	return reflect.MakeFunc(call.Type(), func(args []reflect.Value) []reflect.Value {
		report, end := host.Progress()
		defer end()
		given := args[len(args)-1]
		options := reflect.Append(reflect.Zero(given.Type()),
			reflect.ValueOf(hsi.WithContext(host.Context())),
			reflect.ValueOf(hsi.WithProgress(report)),
			reflect.ValueOf(hsi.WithNotices(host.Notice)))
		args[len(args)-1] = reflect.AppendSlice(options, given)
		return call.CallSlice(args)
	})
}

// bindDisplay makes each of display's functions call the method of the same name on a new area.
func bindDisplay(screen rich.Screen) map[string]reflect.Value {
	bound := map[string]reflect.Value{
		"NewArea": reflect.ValueOf(func() *display.Area { return (*display.Area)(rich.NewArea(screen)) }),
		"Clear":   reflect.ValueOf(func() { screen.Clear() }),
	}
	functions := Symbols(displayPath)
	for method := range reflect.TypeFor[*display.Area]().Methods() {
		call := method.Func.Call
		if method.Type.IsVariadic() {
			call = method.Func.CallSlice
		}
		bound[method.Name] = reflect.MakeFunc(functions[method.Name].Type(), func(args []reflect.Value) []reflect.Value {
			area := reflect.ValueOf((*display.Area)(rich.SingleUse(screen)))
			return call(append([]reflect.Value{area}, args...))
		})
	}
	return bound
}
