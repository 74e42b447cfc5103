package notebook

import (
	"encoding/json"
	"errors"
	"fmt"
	"go/types"
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"gohsi/kernel/internal/runner"
)

// The tags of papermill's convention.
const (
	parametersTag = "parameters"
	injectedTag   = "injected-parameters"
)

// A Parameter is a new value, as text, for a variable of the cell tagged "parameters".
type Parameter struct{ Name, Value string }

type parameterError struct{ error }

// assignments returns the Go that sets the parameters. Each value is parsed as
// its variable's type and written out again, so none of its text is ever code.
func assignments(parameters []Parameter, session *runner.Runner) (string, error) {
	lines := []string{"// Parameters"}
	variables := session.Variables()
	var names []string
	for _, v := range variables {
		names = append(names, v.Name)
	}
	for _, p := range parameters {
		i := slices.Index(names, p.Name)
		if i < 0 {
			return "", parameterError{fmt.Errorf("parameter %q: the notebook declares no such variable; it has: %s", p.Name, strings.Join(names, ", "))}
		}
		code, err := literal(session.TypeOf(p.Name), variables[i].Type, p.Value)
		if err != nil {
			return "", parameterError{fmt.Errorf("parameter %s has the type %s: %w", p.Name, variables[i].Type, err)}
		}
		lines = append(lines, p.Name+" = "+code)
	}
	return strings.Join(lines, "\n"), nil
}

var errUnsupported = errors.New("only strings, numbers, booleans, durations and slices of them can be set")

// literal returns Go for text as a value of type t, which cells spell as typeName.
func literal(t types.Type, typeName, text string) (string, error) {
	if slice, ok := t.Underlying().(*types.Slice); ok {
		return sliceLiteral(slice.Elem(), typeName, strings.TrimSpace(text))
	}
	return basicLiteral(t, text)
}

func basicLiteral(t types.Type, text string) (string, error) {
	basic, ok := t.Underlying().(*types.Basic)
	if !ok {
		return "", errUnsupported
	}
	var value any
	var err error
	bits := 8 * int(types.SizesFor("gc", runtime.GOARCH).Sizeof(basic))
	switch is, trimmed := basic.Info(), strings.TrimSpace(text); {
	case is&types.IsString != 0:
		return strconv.Quote(text), nil
	case is&types.IsBoolean != 0:
		value, err = strconv.ParseBool(trimmed)
	case t.String() == "time.Duration":
		var duration time.Duration
		duration, err = time.ParseDuration(trimmed)
		value = int64(duration)
	case is&types.IsUnsigned != 0:
		value, err = strconv.ParseUint(trimmed, 10, bits)
	case is&types.IsInteger != 0:
		value, err = strconv.ParseInt(trimmed, 10, bits)
	case is&types.IsFloat != 0:
		var number float64
		if number, err = strconv.ParseFloat(trimmed, bits); math.IsNaN(number) || math.IsInf(number, 0) {
			return "", fmt.Errorf("%q is not a finite number", text)
		}
		value = strconv.FormatFloat(number, 'g', -1, bits)
	default:
		return "", errUnsupported
	}
	if err != nil {
		return "", fmt.Errorf("%q is not a valid %v", text, t)
	}
	return fmt.Sprint(value), nil
}

// sliceLiteral takes a JSON array, or elements between commas.
func sliceLiteral(elementType types.Type, typeName, text string) (string, error) {
	var elements []string
	if strings.HasPrefix(text, "[") {
		var raw []json.RawMessage
		if err := json.Unmarshal([]byte(text), &raw); err != nil {
			return "", fmt.Errorf("%q is not a JSON array: %w", text, err)
		}
		for _, encoded := range raw {
			element := string(encoded)
			_ = json.Unmarshal(encoded, &element) // what is not a string stays as it was written
			elements = append(elements, element)
		}
	} else if text != "" {
		for element := range strings.SplitSeq(text, ",") {
			elements = append(elements, strings.TrimSpace(element))
		}
	}
	for i, element := range elements {
		var err error
		if elements[i], err = basicLiteral(elementType, element); err != nil {
			return "", err
		}
	}
	return typeName + "{" + strings.Join(elements, ", ") + "}", nil
}
