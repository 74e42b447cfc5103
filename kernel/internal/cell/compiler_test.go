package cell

import (
	"errors"
	"flag"
	"fmt"
	"go/ast"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"

	"gohsi/kernel/internal/cell/split"
)

var (
	generated = flag.Int("generated", 12, "how many generated programs face the Go compiler")
	firstSeed = flag.Uint64("seed", 1, "the seed of the first generated program")
)

// A trial is some cells that must print what the Go compiler makes them print.
type trial struct {
	name  string
	cells []string
}

// program joins the cells into one. Cells that only declare go to the top
// level; the statements of each other cell open a new block of main.
func (tr trial) program(t *testing.T) string {
	var decls, body strings.Builder
	imports, blocks := map[string]bool{}, 0
	for _, source := range tr.cells {
		syntax, err := split.Parse(token.NewFileSet(), "", source)
		if err != nil {
			t.Fatalf("%s: %v\n%s", tr.name, err, source)
		}
		text := func(n ast.Node) string { return source[syntax.File.Offset(n.Pos()):syntax.File.Offset(n.End())] + "\n" }
		for _, spec := range syntax.Imports {
			imports["import "+text(spec)] = true
		}
		for _, decl := range syntax.Decls {
			decls.WriteString(text(decl))
		}
		destination := &decls
		if slices.ContainsFunc(syntax.Body.List, func(s ast.Stmt) bool { _, ok := s.(*ast.DeclStmt); return !ok }) {
			destination, blocks = &body, blocks+1
			body.WriteString("{\n")
		}
		for _, stmt := range syntax.Body.List {
			destination.WriteString(text(stmt))
		}
	}
	imports["import \"fmt\"\n"], imports["import \"math\"\n"] = true, true
	return "package main\n" + strings.Join(slices.Sorted(maps.Keys(imports)), "") + "var _ = math.Pi\n" + decls.String() +
		"func main() {\n" + body.String() + strings.Repeat("}", blocks) + "\n}\n"
}

// compile builds all the programs into one binary, a package each, and returns what each prints.
func compile(t *testing.T, programs []string) []string {
	const separator = "\n== the end of a program ==\n"
	folder := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(folder, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	var imports, calls strings.Builder
	for i, program := range programs {
		name := fmt.Sprintf("p%03d", i) // as wide as "main"
		write(name+"/p.go", strings.Replace(program, "package main", "package "+name, 1)+"func Main() { main() }\n")
		fmt.Fprintf(&imports, "import \"judge/%s\"\n", name)
		fmt.Fprintf(&calls, "%s.Main()\nos.Stdout.WriteString(%q)\n", name, separator)
	}
	write("go.mod", "module judge\ngo 1.26\n")
	write("main.go", "package main\nimport \"os\"\n"+imports.String()+"func main() {\n"+calls.String()+"}\n")
	// Go 1.26.8's optimiser loses the store in pick(first, xs, []int{1, 2})[1] = 7, where pick returns one of the two.
	command := exec.Command("go", "run", "-gcflags=judge/...=-N", ".")
	command.Dir = folder
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("go run: %v\n%s", err, output)
	}
	return strings.Split(regexp.MustCompile(`(judge/)?\bp\d{3}\.`).ReplaceAllString(string(output), "main."), separator)
}

// judge runs each trial as cells, and again as one program, in which the cells' variables are local.
func judge(t *testing.T, trials []trial) {
	var programs []string
	for _, tr := range trials {
		programs = append(programs, tr.program(t))
	}
	for i, want := range compile(t, programs)[:len(trials)] {
		for form, cells := range map[string][]string{"cells": trials[i].cells, "program": {programs[i]}} {
			t.Run(trials[i].name+"/"+form, func(t *testing.T) {
				n := newNotebook(t)
				redirect(t, &os.Stderr, "")
				os.Stderr = n.stdout
				n.mustRun(cells...)
				if got := n.printed(); got != want || want == "" {
					t.Error(firstDifference(got, want))
				}
			})
		}
	}
}

func firstDifference(got, want string) string {
	ours, theirs := strings.Split(got+"\n(end)", "\n"), strings.Split(want+"\n(end)", "\n")
	for i := range min(len(ours), len(theirs)) {
		if ours[i] != theirs[i] {
			return fmt.Sprintf("line %d:\n   kernel: %s\ncompiled: %s", i+1, ours[i], theirs[i])
		}
	}
	return "nothing was printed"
}

// fixtures reads the archives that match a pattern. Each file of an archive is a cell.
func fixtures(t *testing.T, pattern string) []trial {
	paths, err := filepath.Glob(pattern)
	if err != nil || len(paths) == 0 {
		t.Fatalf("no fixture matches %s: %v", pattern, err)
	}
	var trials []trial
	for _, path := range paths {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		tr := trial{name: strings.TrimSuffix(filepath.Base(path), ".txtar")}
		for _, file := range archive.Files {
			tr.cells = append(tr.cells, string(file.Data))
		}
		trials = append(trials, tr)
	}
	return trials
}

func TestFixturesAgainstTheCompiler(t *testing.T) { judge(t, fixtures(t, "testdata/*/*.txtar")) }

func TestEachRuleHasAFixture(t *testing.T) {
	rules, err := filepath.Glob("lower/*.go")
	if err != nil || len(rules) == 0 {
		t.Fatal("no rules", err)
	}
	for _, rule := range rules {
		name := strings.TrimSuffix(filepath.Base(rule), ".go")
		if _, err := os.Stat("testdata/rules/" + name + ".txtar"); err != nil && name != "compiler" { // which only queues the rules' work
			t.Errorf("%s has no fixture", rule)
		}
	}
}

func TestGeneratedProgramsAgainstTheCompiler(t *testing.T) {
	if testing.Short() {
		t.Skip("the programs have one goroutine")
	}
	const batch = 100
	if *generated <= batch {
		var trials []trial
		for i := range *generated {
			trials = append(trials, generate(*firstSeed+uint64(i)))
		}
		judge(t, trials)
		return
	}
	// A process has room for the methods of only a few hundred programs.
	for first := 0; first < *generated; first += batch {
		command := exec.Command(os.Args[0], "-test.run", t.Name(),
			"-generated", fmt.Sprint(min(batch, *generated-first)), "-seed", fmt.Sprint(*firstSeed+uint64(first)))
		if output, err := command.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
	}
}
