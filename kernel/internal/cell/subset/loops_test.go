package subset

import (
	"go/token"
	"reflect"
	"strings"
	"testing"
)

func TestALoopLeavesYaegiOnlyIfAllOfItCan(t *testing.T) {
	for name, usesMap := range map[string]bool{"numbers": false, "a map": true} {
		t.Run(name, func(t *testing.T) {
			b := NewBuilder([]reflect.Type{Int})
			i, sum, top := b.Var(Int), b.Var(Int), b.NewLabel()
			b.Bind(top)
			b.Update(token.ADD, sum, i)
			if usesMap {
				b.Store(b.Literal(map[int]int{}), i, sum)
			}
			b.Update(token.ADD, i, b.Literal(1))
			b.If(b.Compare(token.LSS, i, b.Literal(5)), top)
			b.Return(sum)
			code := b.Finish()
			if inYaegi := strings.Contains(code.String(), "+="); inYaegi != usesMap {
				t.Errorf("yaegi does the sums: %v\n%s", inYaegi, code)
			}
			call, err := code.Load()
			if err != nil {
				t.Fatal(err)
			}
			var hidden []reflect.Value
			if code.UsesLine {
				hidden = append(hidden, reflect.ValueOf(new(*int)))
			}
			if got := call(hidden)[0].Int(); got != 10 {
				t.Errorf("the sum is %d, not 10", got)
			}
		})
	}
}
