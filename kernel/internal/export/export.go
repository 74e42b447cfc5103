// Package export turns a notebook's cells into one Go program, without running them.
//
// Statements go into main, in order, and declarations after it. A notebook can
// declare a name again and Go cannot, so each meaning of a name is an entity
// with a name of its own in the program. A function sees the latest meaning of
// the names that it uses, so it is written again when one of them changes.
package export

import (
	"fmt"
	"regexp"
	"strings"

	"gohsi/kernel/internal/cell/check"
	"gohsi/kernel/internal/magic"
)

// A Cell is code, or text to keep as a comment.
type Cell struct {
	Source  string
	IsCode  bool
	MayFail bool // a notebook goes on after its error
}

// A program is the export so far.
type program struct {
	state *check.State
	names *names
	live  map[string]*entity // what each top-level name means now
	decls []*declaration     // all that there have been

	// Whether a variable can be local to main is known only at the end, so text is made late.
	body []func() string
}

var word = regexp.MustCompile(`[\pL\pN_]+`)

// Program returns formatted Go that does what the cells do. Errors number the code cells from 1.
func Program(title string, cells []Cell) ([]byte, error) {
	p := &program{names: newNames()}
	for _, c := range cells {
		for _, name := range word.FindAllString(c.Source, -1) {
			p.names.mentioned[name] = true
		}
	}
	p.reset()
	number := 0
	for _, c := range cells {
		p.addText("\n")
		if !c.IsCode {
			p.addText(comment(c.Source))
			continue
		}
		if number++; c.MayFail {
			return nil, fmt.Errorf("cell %d is meant to fail, which would end a program; tag it skip-execution", number)
		}
		steps := magic.Split(c.Source, p.isBool)
		for i, step := range steps {
			if err := p.addStep(step, number, i == len(steps)-1); err != nil {
				return nil, err
			}
		}
	}
	return p.finish(title)
}

func (p *program) reset() { p.state, p.live = check.NewState(), map[string]*entity{} }

func (p *program) isBool(name string) bool {
	return p.live[name] != nil && p.live[name].spelling == "bool"
}

func (p *program) addText(text string) { p.body = append(p.body, func() string { return text }) }

func comment(text string) string {
	text = strings.NewReplacer("\r", "", "\x00", "", "\ufeff", "").Replace(strings.TrimSpace(text))
	return "// " + strings.ReplaceAll(text, "\n", "\n// ") + "\n"
}

func (p *program) addStep(step magic.Step, number int, isLast bool) error {
	switch step.Name {
	case magic.Go, magic.Time:
		return p.addCode(number, step.Text, isLast)
	case magic.Shell:
		p.addText(fmt.Sprintf("{\ncommand := %s.Command(\"sh\", \"-c\", %q)\ncommand.Stdout, command.Stderr = %s.Stdout, %[3]s.Stderr\n%s}\n",
			p.names.use("os/exec"), step.Text, p.names.use("os"), p.must("command.Run()")))
	case "cd":
		if folder := magic.Unquote(step.Text); folder == "-" || strings.HasPrefix(folder, "~") {
			return fmt.Errorf("cell %d, line %d: write the folder of %%cd out in full", number, step.Line)
		} else if folder != "" {
			p.addText(p.must(fmt.Sprintf("%s.Chdir(%q)", p.names.use("os"), folder)))
		}
	case "env":
		if name, value, ok := magic.Assignment(step.Text); ok {
			p.addText(p.must(fmt.Sprintf("%s.Setenv(%q, %q)", p.names.use("os"), name, value)))
		}
	case "reset":
		p.reset()
	case "help", "who": // they are for a person at a notebook
	default:
		return fmt.Errorf("cell %d, line %d: unknown command %%%s", number, step.Line, step.Name)
	}
	return nil
}

// must returns a statement that ends the program if call returns an error.
func (p *program) must(call string) string {
	return fmt.Sprintf("if err := %s; err != nil {\n%s.Fatal(err)\n}\n", call, p.names.use("log"))
}
