package cell

import (
	"errors"
	"fmt"
	"go/types"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

// outcome words what a cell showed, or why it failed.
func (n *notebook) outcome(source string) (text string) {
	output, err := n.run(source)
	if output.HasValue {
		err = n.Call(n.t.Context(), func() { text = fmt.Sprintf("=> %v\n", output.Value) })
	}
	if failure, failed := errors.AsType[*Error](err); failed {
		message, _, _ := strings.Cut(failure.Message, "\n")
		text = fmt.Sprintf("! %s: %s\n", failure.Name, message)
		for _, frame := range failure.Trace {
			text += strings.TrimRight(fmt.Sprintf("!   %s %s", frame.Place(), frame.Function), " ") + "\n"
		}
	}
	return text
}

// A transcript is cells with what each must give. A line that begins with "> "
// belongs to a cell. The others are what it prints, what it shows after "=>",
// and its error after "!". In each archive, a file is a session.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txtar")
	if err != nil || len(paths) == 0 {
		t.Fatal("no transcripts", err)
	}
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			t.Run(file.Name, func(t *testing.T) { replay(t, string(file.Data)) })
		}
	}
}

func replay(t *testing.T, transcript string) {
	n := newNotebook(t)
	redirect(t, &os.Stderr, "")
	for step := range strings.SplitSeq(transcript, "\n\n") {
		var source, want string
		for line := range strings.Lines(strings.TrimSuffix(step, "\n") + "\n") {
			if code, isCode := strings.CutPrefix(line, "> "); isCode {
				source += code
			} else {
				want += line
			}
		}
		before := len(n.printed())
		outcome := n.outcome(source)
		if got := n.printed()[before:] + outcome; got != want {
			t.Errorf("cell %d\n%sgave\n%swant\n%s", n.cells, source, got, want)
		}
	}
}

func TestOverridesReplaceCompiledFunctions(t *testing.T) {
	session := NewSession(Config{Overrides: map[string]map[string]reflect.Value{
		"math": {"Sqrt": reflect.ValueOf(func(x float64) float64 { return -x })},
	}})
	if output, err := session.Run(t.Context(), Input{1, "math.Sqrt(4)"}); err != nil || output.Value != -4.0 {
		t.Errorf("got %v, %v", output, err)
	}
}

func TestVariablesAreListedUntilReset(t *testing.T) {
	n := newNotebook(t)
	n.mustRun("import \"time\"\ntype P struct{}\nps, wait := []*P{}, time.Second", "var n = 1.5\nfor i := range 1 { _ = i }")
	want := []Variable{{"n", "float64"}, {"ps", "[]*P"}, {"wait", "time.Duration"}}
	if got := n.Variables(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	n.Reset()
	if _, err := n.run("n"); err == nil || len(n.Variables()) > 0 {
		t.Error("a variable outlived the reset")
	}
}

func TestAnImportThatWeLackListsThoseWeHave(t *testing.T) {
	_, err := newNotebook(t).run(`import "example.org/none"`)
	if err == nil || !strings.Contains(err.Error(), "gonum.org/v1/gonum/mat") || !strings.Contains(err.Error(), `"example.org/none"`) {
		t.Errorf("got %v", err)
	}
}

func TestAnalyzeSeesTheLiveStateAndChangesNothing(t *testing.T) {
	n := newNotebook(t)
	n.mustRun("// Area is in pixels.\nfunc area() int { return 1 }\n// How many.\ncount := 2")
	for _, text := range []string{"func f(local int) {\n\tif true { fmt.Println(co", "local := 1\ncount := 's'\nfor { ar"} {
		analysis := n.Analyze(text, len(text))
		for name, doc := range map[string]string{"area": "Area is in pixels.", "local": "", "hsi": ""} {
			if _, obj := analysis.Scope.LookupParent(name, analysis.Pos); obj == nil || analysis.Doc(obj) != doc {
				t.Errorf("in %q, %s is %v", text, name, obj)
			}
		}
	}
	count := n.Analyze("", 0).Package.Scope().Lookup("count")
	if count.Type() != types.Typ[types.Int] || n.Analyze("", 0).Doc(count) != "How many." || n.mustRun("count + area()").Value != 3 {
		t.Errorf("count is %v", count)
	}
}

func TestCompleteness(t *testing.T) {
	for source, want := range map[string]Status{
		"": Complete, "x := 1": Complete, "func f() {}\nf()": Complete, "x // (": Complete,
		"for {": Incomplete, "func f() {\n": Incomplete, "x := 1 +": Incomplete, "s := `a": Incomplete, "import (": Incomplete, "/* a": Incomplete,
		"x := )": Invalid, "}": Invalid, `s := "a`: Invalid, "1 2": Invalid,
	} {
		if got := Completeness(source); got != want {
			t.Errorf("%q is %s, want %s", source, got, want)
		}
	}
}

func TestLocalPackages(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name, text string) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o700), os.WriteFile(name, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	write("go.mod", "module lab\n")
	write("units/units.go", "package units\nimport \"fmt\"\nvar Scale = 2\nfunc init() { fmt.Println(\"units\") }\n")
	write("stats/ignored_test.go", "package stats\nbroken")
	write("stats/sum.go", "package stats\nimport \"lab/units\"\nfunc Sum[T ~int](xs ...T) (s T) { for _, x := range xs { s += x }; return s * T(units.Scale) }\n")
	write("stats/band.go", "package stats\nvar Calls = Sum(1)\ntype Band struct{ nm []int }\nfunc (b Band) First() int {\n\treturn b.nm[0]\n}\n")
	band, _ := filepath.Abs("stats/band.go")
	n := newNotebook(t)
	expect := func(source, want string) {
		t.Helper()
		if got := n.outcome(source); !strings.Contains(got, want) {
			t.Errorf("%s\ngave %q, want %q", source, got, want)
		}
	}
	expect("import \"./stats\"\nnosuch", "undefined: nosuch")
	expect("import \"./stats\"\nfunc total() int { return stats.Sum(1, 2) }\nstats.Calls++\nfmt.Sprintf(\"%T %v\", stats.Band{}, total())", "stats.Band 6")
	expect("import \"lab/stats\"\nstats.Calls", "=> 3")
	expect("stats.Band{}.nm", "unexported")
	expect("stats.Band{}.First()", "length 0\n!   "+band+", line 5 stats.Band.First\n")
	write("units/units.go", "package units\nvar Scale = 10\n")
	expect("import \"./stats\"\ntotal()", "=> 30")
	write("stats/band.go", "package stats\n\nvar Calls int = \"many\"\n")
	expect(`import "./stats"`, band+", line 3")
	write("stats/band.go", "package stats\nimport _ \"../stats\"\n")
	expect(`import "./stats"`, "import cycle")
	expect(`import "./none"`, "none")
	if expect("total()", "=> 30"); n.printed() != "units\n" {
		t.Errorf("the packages printed %q", n.printed())
	}
}

func TestALoopFollowsAFormulaThatIsDefinedAgain(t *testing.T) {
	n := newNotebook(t)
	n.mustRun("const k = 1\nfunc f(x int) int { return k * x }", "sum := func() (s int) { for i := range 4 { s += f(i) }; return s }")
	for _, step := range []struct {
		source string
		want   int
	}{
		{"func f(x int) int { return undefined }", 6},
		{"const k = 2", 12},
		{"func f(x int) int { return x * x }", 14},
		{"func f(x int) int { return len(fmt.Sprint(x)) }", 4},
	} {
		_, _ = n.run(step.source) // the first does not compile
		if got := n.mustRun("s := sum()\nfor i := range 4 { s += f(i) }\ns"); got.Value != 2*step.want {
			t.Errorf("after %s: %v, want %d", step.source, got.Value, 2*step.want)
		}
	}
}

func TestAFunctionThatPanicsInALoopIsInTheCallChain(t *testing.T) {
	for _, body := range []string{"return 1 / x", "x %= x; return x", "return 1 << (x - 1)", "return []int{}[x]"} {
		_, err := newNotebook(t).run("func f(x int) int { " + body + " }\nfor i := range 1 { f(i) }")
		if failure, _ := errors.AsType[*Error](err); failure == nil || len(failure.Trace) != 2 || failure.Trace[0].Function != "f" {
			t.Errorf("%s: %#v", body, err)
		}
	}
}
