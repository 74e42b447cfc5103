package stdlib

import (
	"context"
	"errors"
	"testing"

	"gohsi/hsi"
	"gohsi/stdlib/internal/rich"
)

type fakeHost struct {
	rich.Screen
	ctx          context.Context
	begun, ended int
}

func (h *fakeHost) Context() context.Context { return h.ctx }
func (h *fakeHost) Notice(string)            {}

func (h *fakeHost) Progress() (func(hsi.Progress), func()) {
	h.begun++
	return func(hsi.Progress) {}, func() { h.ended++ }
}

func TestBoundSymbolsKeepTheirTypes(t *testing.T) {
	for path, bound := range Bind(&fakeHost{}) {
		plain := Symbols(path)
		for name, symbol := range bound {
			if symbol.Type() != plain[name].Type() {
				t.Errorf("%s.%s is a %v, want %v", path, name, symbol.Type(), plain[name].Type())
			}
		}
	}
}

func TestLongCallsTakeTheHostsOptionsFirst(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	host := &fakeHost{ctx: cancelled}
	build := Bind(host)[hsiPath]["BuildFeatures"].Interface().(func(*hsi.Cube, ...hsi.FeatureOption) (*hsi.Features, error))
	cube, _ := hsi.NewCube(2, 2, 1, []float64{1, 2, 3, 4})
	if _, err := build(cube); !errors.Is(err, context.Canceled) {
		t.Errorf("in an interrupted cell: %v", err)
	}
	if _, err := build(cube, hsi.WithContext(t.Context())); err != nil {
		t.Errorf("with a context of its own: %v", err)
	}
	if host.begun != 2 || host.ended != 2 {
		t.Errorf("two calls began %d bars, and ended %d", host.begun, host.ended)
	}
}
