package split

import (
	"bytes"
	"go/scanner"
	"go/token"
	"slices"
)

type kind int

const (
	statement   kind = iota // whatever may stand in a function
	declaration             // an import, a function or a method
	packageClause
)

// A piece runs from a token that follows a semicolon outside all brackets to the next such token.
type piece struct {
	start int
	outer []token.Token // its tokens outside brackets, and the brackets' openers
}

func (p piece) kind() kind {
	begins := func(tokens ...token.Token) bool {
		return len(p.outer) >= len(tokens) && slices.Equal(p.outer[:len(tokens)], tokens)
	}
	switch {
	case begins(token.PACKAGE, token.IDENT, token.SEMICOLON):
		return packageClause
	case begins(token.IMPORT), begins(token.FUNC, token.IDENT), begins(token.FUNC, token.LPAREN, token.IDENT, token.LPAREN):
		return declaration
	}
	return statement
}

// An outline is what the scanner alone can tell about a cell.
type outline struct {
	pieces           []piece
	open             []token.Token // brackets not closed by the end
	problems         []problem
	hasPackageClause bool
}

var closerOf = map[token.Token]token.Token{
	token.LPAREN: token.RPAREN,
	token.LBRACK: token.RBRACK,
	token.LBRACE: token.RBRACE,
}

func scan(source string) *outline {
	o := &outline{}
	file := token.NewFileSet().AddFile("", -1, len(source))
	var s scanner.Scanner
	s.Init(file, []byte(source), func(at token.Position, message string) {
		o.problems = append(o.problems, problem{at.Offset, message})
	}, 0)
	for between := true; ; {
		pos, tok, _ := s.Scan()
		if tok == token.EOF {
			break
		}
		if between {
			o.pieces = append(o.pieces, piece{start: file.Offset(pos)})
		}
		between = tok == token.SEMICOLON && len(o.open) == 0
		o.add(tok, file.Offset(pos))
	}
	o.hasPackageClause = slices.ContainsFunc(o.pieces, func(p piece) bool { return p.kind() == packageClause })
	return o
}

func (o *outline) add(tok token.Token, offset int) {
	if len(o.open) == 0 {
		current := &o.pieces[len(o.pieces)-1]
		current.outer = append(current.outer, tok)
	}
	switch tok {
	case token.LPAREN, token.LBRACK, token.LBRACE:
		o.open = append(o.open, tok)
	case token.RPAREN, token.RBRACK, token.RBRACE:
		if len(o.open) == 0 {
			o.problems = append(o.problems, problem{offset, "unexpected " + tok.String()})
		} else {
			o.open = o.open[:len(o.open)-1]
		}
	}
}

// only returns source with everything but the pieces of one kind blanked out.
func (o *outline) only(source string, wanted kind) string {
	text := bytes.Repeat([]byte{' '}, len(source))
	for i, p := range o.pieces {
		end := len(source)
		if i+1 < len(o.pieces) {
			end = o.pieces[i+1].start
		}
		if p.kind() == wanted {
			copy(text[p.start:], source[p.start:end])
		}
	}
	return string(text)
}
