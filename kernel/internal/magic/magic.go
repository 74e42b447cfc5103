// Package magic finds the lines of a cell that are not Go: %commands and
// !shell commands. Such a line stands where a top-level statement could start.
package magic

import (
	"go/parser"
	"go/scanner"
	"go/token"
	"strings"
	"unicode"
)

// Names of the steps that are not written as %name.
const (
	Go    = ""
	Shell = "!"
)

// Time is the one command that takes Go: its own statement, or if it has none, the rest of the cell.
const Time = "time"

// A Step is a run of Go, or one command.
type Step struct {
	Name string
	// Text is a command's argument. For Go and Time it is source, padded so that
	// its lines and columns are those of the cell.
	Text string
	Line int // where the step starts, from 1
}

// Split cuts a cell into steps. A line such as !done is Go if it negates a
// variable, which isBool reports for earlier cells.
func Split(source string, isBool func(name string) bool) []Step {
	var steps []Step
	seen := map[string]bool{}
	isGo := func(line string) bool {
		return negates(line, func(name string) bool { return seen[name] || isBool(name) })
	}
	for at := 0; at < len(source); {
		length, hasCode := scanGo(source[at:], seen, isGo, false)
		if hasCode {
			steps = append(steps, Step{Go, padded(source, at, at+length), lineAt(source, at)})
		}
		if at += length; at == len(source) {
			break
		}
		line, _, _ := strings.Cut(source[at:], "\n")
		step, end := Step{Name: Shell, Text: line[1:], Line: lineAt(source, at)}, at+len(line)
		if line[0] == '%' {
			step.Text = strings.TrimLeft(line, "%")
			step.Name = step.Text[:strings.IndexFunc(step.Text+" ", unicode.IsSpace)]
			step.Text = step.Text[len(step.Name):]
			if step.Name == "" {
				step.Name = "%"
			}
		}
		if step.Name == Time {
			start, ownStatement := end-len(step.Text), strings.TrimSpace(step.Text) != ""
			length, _ = scanGo(source[start:], seen, isGo, ownStatement)
			end = start + length
			step.Text = padded(source, start, end)
		} else {
			step.Text = strings.TrimSpace(step.Text)
		}
		steps, at = append(steps, step), end
	}
	return steps
}

// scanGo returns the length of the Go that source starts with, up to the next
// command, or with oneLine, up to the first line's end outside any statement.
func scanGo(source string, seen map[string]bool, isGo func(line string) bool, oneLine bool) (length int, hasCode bool) {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(source))
	s.Init(file, []byte(source), nil, 0)
	depth, betweenStatements := 0, true
	for {
		pos, tok, literal := s.Scan()
		at := file.Offset(pos)
		switch tok {
		case token.EOF:
			return len(source), hasCode
		case token.IDENT:
			seen[literal] = true
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		case token.SEMICOLON:
			if oneLine && depth == 0 && literal == "\n" {
				return at, hasCode
			}
		case token.REM, token.NOT:
			line, _, _ := strings.Cut(source[at:], "\n")
			if betweenStatements && !oneLine && startsLine(source, at) && !isGo(line) {
				return at, hasCode
			}
		}
		hasCode, betweenStatements = true, depth == 0 && tok == token.SEMICOLON
	}
}

// negates reports whether a line is more plausible as Go than as a shell command.
func negates(line string, isVariable func(name string) bool) bool {
	operand, ok := strings.CutPrefix(line, "!")
	if _, err := parser.ParseExpr(line); !ok || err != nil {
		return false
	}
	rest := strings.TrimLeftFunc(operand, func(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) })
	name := strings.TrimSuffix(operand, rest)
	if name == "true" || name == "false" {
		return false
	}
	return strings.IndexAny(rest, "(.[") == 0 || name != "" && isVariable(name)
}

func startsLine(source string, at int) bool {
	return strings.TrimSpace(source[strings.LastIndexByte(source[:at], '\n')+1:at]) == ""
}

func lineAt(source string, at int) int { return 1 + strings.Count(source[:at], "\n") }

func padded(source string, start, end int) string {
	column := start - (strings.LastIndexByte(source[:start], '\n') + 1)
	if start < len(source) && source[start] == '\n' {
		column = 0
	}
	return strings.Repeat("\n", lineAt(source, start)-1) + strings.Repeat(" ", column) + source[start:end]
}

// Blank returns source with spaces in place of its commands, byte for byte.
func Blank(source string, isBool func(name string) bool) string {
	lines := strings.Split(source, "\n")
	for _, step := range Split(source, isBool) {
		line := lines[step.Line-1]
		switch step.Name {
		case Go:
		case Time:
			_, code, _ := strings.Cut(line, Time)
			lines[step.Line-1] = strings.Repeat(" ", len(line)-len(code)) + code
		default:
			lines[step.Line-1] = strings.Repeat(" ", len(line))
		}
	}
	return strings.Join(lines, "\n")
}

// Unquote removes the quotes that an argument may have around it.
func Unquote(text string) string {
	if last := len(text) - 1; last > 0 && text[0] == text[last] && (text[0] == '"' || text[0] == '\'') {
		return text[1:last]
	}
	return text
}

// Assignment reads an argument of the form name=value or name value.
func Assignment(text string) (name, value string, ok bool) {
	i := strings.IndexAny(text, "= \t")
	if i < 0 {
		return "", "", false
	}
	value = strings.TrimPrefix(strings.TrimSpace(text[i:]), "=")
	return text[:i], Unquote(strings.TrimSpace(value)), true
}
