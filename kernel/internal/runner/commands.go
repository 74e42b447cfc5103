package runner

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"gohsi/kernel/internal/cell"
	"gohsi/kernel/internal/magic"
	"gohsi/stdlib"
)

// A command is a line that starts with %.
type command struct {
	name, usage, summary string
	run                  func(r *Runner, argument string) error
}

func commands() []command {
	return []command{
		{"help", "[name]", "this text, or the help on a name, as Shift-Tab gives it", (*Runner).help},
		{magic.Time, "[statement]", "time a statement, or the rest of the cell", nil},
		{"who", "", "list the variables, with their types", (*Runner).who},
		{"reset", "", "forget every variable, declaration and import", (*Runner).reset},
		{"cd", "[folder]", "change the working folder, or show it", (*Runner).changeFolder},
		{"env", "[name[=value]]", "list, show or set environment variables", (*Runner).environment},
	}
}

func commandNames() []string {
	var names []string
	for _, c := range commands() {
		names = append(names, "%"+c.name)
	}
	return names
}

func (r *Runner) command(ctx context.Context, step magic.Step, number int) error {
	var err error
	all := commands()
	switch i := slices.IndexFunc(all, func(c command) bool { return c.name == step.Name }); {
	case step.Name == magic.Shell:
		err = runShell(ctx, step.Text)
	case i < 0:
		err = fmt.Errorf("unknown command %%%s; the commands are %s, and ! for the shell", step.Name, strings.Join(commandNames(), ", "))
	case all[i].usage == "" && step.Text != "" && step.Text != "-f": // IPython's users type %reset -f
		err = fmt.Errorf("%%%s takes no argument", step.Name)
	default:
		err = all[i].run(r, step.Text)
	}
	if err == nil {
		return nil
	}
	failure := cell.Error{Name: "command failed", Message: err.Error()}
	if ctx.Err() != nil {
		failure = *errInterrupted
	}
	failure.Trace = []cell.Frame{{Cell: number, Line: step.Line}}
	return &failure
}

func (r *Runner) timed(ctx context.Context, input cell.Input) (cell.Output, error) {
	start := time.Now()
	output, err := r.session.Run(ctx, input)
	if err == nil {
		elapsed, unit := time.Since(start), time.Nanosecond
		for elapsed >= 1000*unit {
			unit *= 10
		}
		r.print(fmt.Sprintf("Wall time: %v\n", elapsed.Round(unit)))
	}
	return output, err
}

const introduction = `Cells are Go. Variables, functions and types last from cell to cell, and a cell's
last expression is displayed. hsi, display, fmt and math need no import. A cell stops
at an error that it assigns and does not read. Tab completes, and Shift-Tab explains.

`

func (r *Runner) help(name string) error {
	if name != "" {
		text := r.Help(name, len(name))
		if text == "" {
			return fmt.Errorf("there is no help on %s; is it declared or imported?", name)
		}
		r.print(text + "\n")
		return nil
	}
	var rows []string
	for _, c := range commands() {
		rows = append(rows, fmt.Sprintf("  %%%s %s\t%s", c.name, c.usage, c.summary))
	}
	rows = append(rows, "  !command\trun a shell command; the cell stops if it fails")
	packages := regexp.MustCompile(`(.{1,84})(?: |$)`).ReplaceAllString(strings.Join(stdlib.Paths(), " "), "  $1\n")
	r.print(introduction + columns(rows) + "\nPackages to import:\n" + packages)
	return nil
}

func columns(rows []string) string {
	var text strings.Builder
	aligned := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(aligned, row)
	}
	aligned.Flush()
	return text.String()
}

func (r *Runner) who(string) error {
	var rows []string
	for _, variable := range r.session.Variables() {
		rows = append(rows, variable.Name+"\t"+variable.Type)
	}
	if len(rows) == 0 {
		rows = []string{"There are no variables."}
	}
	r.print(columns(rows))
	return nil
}

func (r *Runner) reset(string) error {
	r.session.Reset()
	return nil
}

func (r *Runner) changeFolder(folder string) error {
	folder = magic.Unquote(folder)
	switch {
	case folder == "-":
		if folder = r.previousFolder; folder == "" {
			return errors.New("there is no previous folder")
		}
	case folder == "~" || strings.HasPrefix(folder, "~/"):
		home, err := os.UserHomeDir()
		if err != nil {
			return err
		}
		folder = filepath.Join(home, folder[1:])
	}
	if folder != "" {
		previous, _ := os.Getwd() // it may have been removed, which is no reason to stay in it
		if err := os.Chdir(folder); err != nil {
			return err
		}
		r.previousFolder = previous
	}
	current, err := os.Getwd()
	if err == nil {
		r.print(current + "\n")
	}
	return err
}

var secretName = regexp.MustCompile(`(?i)key|token|secret|passw|credential`)

func (r *Runner) environment(argument string) error {
	if name, value, ok := magic.Assignment(argument); ok {
		return os.Setenv(name, value)
	}
	if argument != "" {
		value, ok := os.LookupEnv(argument)
		if !ok {
			return fmt.Errorf("the environment has no variable %s", argument)
		}
		r.print(value + "\n")
		return nil
	}
	var listing strings.Builder
	for _, entry := range slices.Sorted(slices.Values(os.Environ())) {
		// Outputs are saved in notebooks, and notebooks get shared.
		if name, _, _ := strings.Cut(entry, "="); secretName.MatchString(name) {
			entry = name + "=<hidden>"
		}
		listing.WriteString(entry + "\n")
	}
	r.print(listing.String())
	return nil
}

func runShell(ctx context.Context, line string) error {
	if line == "" {
		return errors.New("! needs a shell command, as in !ls")
	}
	process := shellCommand(ctx, line)
	process.Stdout, process.Stderr = os.Stdout, os.Stderr
	if err := process.Run(); err != nil {
		return fmt.Errorf("!%s: %w", line, err)
	}
	return nil
}
