package export

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func export(sources ...string) (string, error) {
	var cells []Cell
	for _, source := range sources {
		cells = append(cells, Cell{Source: source, IsCode: true})
	}
	program, err := Program("test", cells)
	return string(program), err
}

func TestProgramReadsAsWrittenByHand(t *testing.T) {
	got, err := Program("study.ipynb", []Cell{
		{Source: "# Study\nof numbers"},
		{Source: "import \"strconv\"\n\n// Parse it.\nn, err := strconv.Atoi(\"2\") // by hand", IsCode: true},
		{Source: "// half rounds down.\nfunc half(n int) int { return n / 2 }\n\nn := half(n)\nspare := 1\nn", IsCode: true},
	})
	const want = `// This program was exported from study.ipynb.
package main

import (
	"log"
	"strconv"

	"gohsi/stdlib/display"
)

func main() {
	// # Study
	// of numbers

	// Parse it.
	n, err := strconv.Atoi("2") // by hand
	if err != nil {
		log.Fatal(err)
	}

	n = half(n)
	spare := 1
	_ = spare
	display.Show(n)
}

// half rounds down.
func half(n int) int { return n / 2 }
`
	if string(got) != want || err != nil {
		t.Errorf("got %v and\n%s", err, got)
	}
}

func TestRefusals(t *testing.T) {
	for want, cells := range map[string][]string{
		"cell 2, line 2: undefined: y":        {"x := 1", "x++\ny++"},
		"cell 2, line 1: T.M is declared":     {"type T int\nfunc (T) M() {}", "func (T) M() {}"},
		"T.M uses x":                          {"x := 1\ntype T int\nfunc (T) M() any { return x }", `x := ""`},
		"T.String would change":               {"type T int\nfmt.Println(T(1))", `func (T) String() string { return "" }`},
		"cell 1, line 1: unknown command %no": {"%no"},
		"would not compile: undefined: Sqrt":  {"import . \"math\"\nSqrt(2)"},
	} {
		if _, err := export(cells...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", cells, err, want)
		}
	}
}

type sequence struct {
	Name      string
	Cells     []string
	Stdout    string
	Stdin     string
	MustFail  []int `json:"must_fail_cells"`
	MayFail   []int `json:"may_fail_cells"`
	Interrupt []int `json:"interrupt_cells"`
}

var every = flag.Int("every", 6, "compile one in this many of the interpreter's cell sequences")

var ownSequences = []sequence{
	{Name: "function sees a variable of a new type", Stdout: "1\na\n",
		Cells: []string{"x := 1\nfunc f() { fmt.Println(x) }\nfunc g() { f() }\ng()", "x := \"a\"\ng()"}},
	{Name: "broken function is left out", Stdout: "a\n",
		Cells: []string{"x := 1\nfunc f() int { return x }", "x := \"a\"\nfmt.Println(x)"}},
	{Name: "closure sees a variable defined again", Stdout: "2 0\n",
		Cells: []string{"var x, y = 1, 1\nf := func() { fmt.Println(x, y) }", "var (\n\tx int = 2\n\ty int\n\tz = 3\n)\nf()"}},
	{Name: "global beside a new variable", Stdout: "1 2\n",
		Cells: []string{"a, b := 1, 2\nfunc f() int { return a }\nfmt.Println(f(), b)"}},
	{Name: "names of ours and of Go's", Stdout: "2 3 4 1\n",
		Cells: []string{"import \"strconv\"\nm := max(1, 2)", "log, err := strconv.Atoi(\"3\")\nmax, strconv := 4, 1", "func f() int { return max }\nfmt.Println(m, log, f(), strconv)"}},
	{Name: "defer and return end with the cell", Stdout: "a1b",
		Cells: []string{"x := 1\ndefer fmt.Print(x)\nfmt.Print(\"a\")\nif x > 0 { return }\nx = 5", "fmt.Print(\"b\")"}},
	{Name: "unused variables", Stdout: "ok",
		Cells: []string{"for i, v := range []int{1} {}\nif a := 1; true { b := 2 }\nswitch t := any(1).(type) {}\nfunc f() { var c int }\nfmt.Print(\"ok\")"}},
	{Name: "several values", Stdout: "a b true\n", Cells: []string{"import \"strings\"\nstrings.Cut(\"a=b\", \"=\")"}},
	{Name: "commands", Stdout: "b\n",
		Cells: []string{"%env A=b\nx := 1\n%reset\n%time x := \"\"\n!echo $A"}},
}

// The Go compiler runs the exports of the cell sequences, as the packages of one program to save links.
func TestExportsPrintWhatTheCellsDo(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles many programs")
	}
	data, err := os.ReadFile("../cell/testdata/cells.json")
	var sequences []sequence
	if err == nil {
		err = json.Unmarshal(data, &sequences)
	}
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	overlay, _ := filepath.Abs("exported")
	files := map[string]string{}
	add := func(name, source string) {
		path := filepath.Join(folder, fmt.Sprint(len(files), ".go"))
		if err := os.WriteFile(path, []byte(source), 0o644); err != nil {
			t.Fatal(err)
		}
		files[filepath.Join(overlay, name)] = path
	}
	var imports, calls string
	var expected []sequence
	for i, s := range append(sequences, ownSequences...) {
		if i < len(sequences) && i%*every != 0 || len(s.MustFail)+len(s.MayFail)+len(s.Interrupt)+len(s.Stdin) > 0 {
			continue
		}
		program, err := export(s.Cells...)
		if err != nil {
			if !strings.Contains(err.Error(), "a program can have only one") {
				t.Errorf("%s: %v", s.Name, err)
			}
			continue
		}
		// A sequence's expected text leaves out the values that its cells display.
		program = strings.NewReplacer("package main", "package program", "func main()", "func Main()", "display.Show(", "func(any, any) {}(display.Show, ").Replace(program)
		add(fmt.Sprintf("p%d/main/main.go", i), program)
		imports += fmt.Sprintf("import p%d \"gohsi/kernel/internal/export/exported/p%[1]d/main\"\n", i)
		calls += fmt.Sprintf("p%d.Main()\nos.Stdout.WriteString(\"\\x00\")\n", i)
		expected = append(expected, s)
	}
	add("main.go", "package main\nimport \"os\"\n"+imports+"func main() {\n"+calls+"}")
	encoded, _ := json.Marshal(map[string]any{"Replace": files})
	add("overlay", string(encoded))
	var stderr strings.Builder
	command := exec.Command("go", "run", "-ldflags=-s -w", "-overlay", files[filepath.Join(overlay, "overlay")], "./exported")
	command.Stderr = &stderr
	printed, err := command.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &stderr)
	}
	for i, got := range strings.Split(string(printed), "\x00")[:len(expected)] {
		if got = strings.ReplaceAll(got, "program.", "main."); got != expected[i].Stdout {
			t.Errorf("%s printed %q, want %q", expected[i].Name, got, expected[i].Stdout)
		}
	}
	t.Logf("ran %d exports", len(expected))
}
