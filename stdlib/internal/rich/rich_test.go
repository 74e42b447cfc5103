package rich

import (
	"fmt"
	"image"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

type run struct {
	Name   string
	scores []float64
}

func TestSmallValuesPrintAsInGo(t *testing.T) {
	for _, value := range []any{
		nil, 1.5, "text", []byte("a"), make([]int, maxParts), map[string]int{"b": 1, "a": 2},
		run{"a", []float64{1}}, &run{}, time.Second, fmt.Errorf("no"), []any{nil, time.Second}, image.Rect(0, 0, 1, 1),
	} {
		b, err := Render(value)
		if want := fmt.Sprint(value); err != nil || len(b.Data) != 1 || b.Data[Text] != want {
			t.Errorf("Render(%#v) = %v, %v; want %q", value, b, err, want)
		}
	}
}

func TestHugeValuesAreAbridged(t *testing.T) {
	long, squares := make([]float64, 1_000_000), map[int]int{}
	long[len(long)-1] = 7
	for i := range 2000 {
		squares[i] = i * i
	}
	endless := map[string]any{}
	endless["self"] = endless
	for want, value := range map[string]any{
		"[0 0 0 … 999994 more … 0 0 7]":       long,
		"&{a [0 0 0 … 999994 more … 0 0 7]}":  &run{"a", long},
		"map[0:0 1:1 2:4 … 1994 more … 1997:": squares,
		"map[self:…]":              endless,
		"世… (300000 bytes in all)": strings.Repeat("世", 100_000),
	} {
		if got := Plain(value); !strings.Contains(got, want) || len(got) > maxText+100 {
			t.Errorf("got %.200q, want %q in it", got, want)
		}
	}
}

func TestMatrix(t *testing.T) {
	b, _ := Render(mat.NewDense(2, 1, []float64{1, 0.25}).T())
	if want := "1 × 2 matrix\n  1  0.25"; b.Data[Text] != want {
		t.Errorf("got %q, want %q", b.Data[Text], want)
	}
	b, _ = Render(mat.NewDense(500, 500, nil))
	if entries := strings.Count(b.Data[HTML].(string), "<td>"); entries != 21*13 {
		t.Errorf("a large matrix shows %d entries", entries)
	}
}

func TestTable(t *testing.T) {
	for want, rows := range map[string]any{
		"  1  2\n  3   ":                 [][]int{{1, 2}, {3}},
		"  Name  scores\n     a     [1]": []*run{{"a", []float64{1}}},
		"  a  2\n  b  1":                 map[string]int{"b": 1, "a": 2},
		"  1s":                           []time.Duration{time.Second},
		"":                               []int{},
	} {
		if b, err := Table(rows, nil); err != nil || b.Data[Text] != want {
			t.Errorf("Table(%v) = %q, %v; want %q", rows, b.Data[Text], err, want)
		}
	}
	b, _ := Table([]string{"<img src=x>"}, []string{"<b>"})
	if markup := b.Data[HTML].(string); strings.Contains(markup, "<img") || strings.Contains(markup, "<b>") {
		t.Errorf("text became markup: %s", markup)
	}
	for _, rows := range []any{nil, 3, [][]int{{1, 2}}} {
		if _, err := Table(rows, []string{"one"}); err == nil {
			t.Errorf("Table(%v) under one name is no error", rows)
		}
	}
}

func TestFormulaGetsDelimitersOnce(t *testing.T) {
	for formula, want := range map[string]string{`x`: `$$x$$`, `$x$`: `$x$`, `\begin{a}`: `\begin{a}`, `\$5`: `$$\$5$$`} {
		if got := Formula(formula).Data[LaTeX]; got != want {
			t.Errorf("Formula(%q) = %q, want %q", formula, got, want)
		}
	}
}
