package notebook

import (
	"testing"

	"gohsi/kernel/internal/runner"
)

func printed(pieces ...string) []any {
	var outputs []any
	for _, text := range pieces {
		outputs = append(outputs, object{"output_type": "stream", "name": "stdout", "text": text})
	}
	return outputs
}

func TestCompare(t *testing.T) {
	bar := object{"output_type": "display_data", "metadata": object{runner.ProgressKey: true}}
	markup := func(text string) []any {
		return []any{object{"output_type": "display_data", "data": object{"text/plain": "table", "text/html": text}}}
	}
	for _, c := range []struct {
		saved, fresh []any
		want         string
	}{
		{printed("a", "b\n"), printed("ab\n"), ""},
		{append(append(printed("a"), bar), printed("b")...), printed("ab"), ""},
		{printed("OA 0.7 in 1m2.5s"), printed("OA 0.7 in 980µs"), ""},
		{printed("  9 ms  x\n"), printed("1.25 s  x\n"), ""},
		{printed("x\nOA 0.7 in 2s"), printed("x\nOA 0.8 in 2s"), `"OA 0.7 in <time>" is now "OA 0.8 in <time>"`},
		{printed("a"), printed("a\nb"), `"" is now "b"`},
		{printed("a\nb"), printed("a"), `"b" is now ""`},
		{printed("a"), printed("a\n"), `a line break after "a" has come or gone`},
		{printed("5 samples"), printed("6 samples"), `"5 samples" is now "6 samples"`},
		{nil, printed("a"), `stdout "a" is new`},
		{printed("a"), nil, `stdout "a" is gone`},
		{markup("<td>1</td>"), markup("<td>2</td>"), `"<td>1</td>" is now "<td>2</td>"`},
	} {
		if got := compare(c.saved, c.fresh); got != c.want {
			t.Errorf("compare(%v, %v) = %q, want %q", c.saved, c.fresh, got, c.want)
		}
	}
}
