package table

import (
	"encoding/csv"
	"fmt"
	"strings"
)

// CSV is the header and the rows, numbers with all their digits.
func (t *Table) CSV() string {
	records := t.lines(inert)
	body := records[len(records)-len(t.Rows):]
	for i, row := range t.Rows {
		for j, cell := range row {
			if cell.Exact != "" {
				body[i][j] = cell.Exact
			}
		}
	}
	var out strings.Builder
	_ = csv.NewWriter(&out).WriteAll(records) // a Builder does not fail
	return out.String()
}

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
	if start := strings.TrimLeft(text, " \t\r\n"); start != "" && strings.ContainsAny(start[:1], "=+-@") {
		return "'" + text
	}
	return text
}

func escapeMarkdown(text string) string {
	var out strings.Builder
	for _, r := range OneLine(text) {
		if strings.ContainsRune("\\`*_[]<>|~&$#!:@", r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
}

// Markdown is the table in GitHub's dialect.
func (t *Table) Markdown() string {
	var out strings.Builder
	if t.Caption != "" {
		fmt.Fprintf(&out, "**%s**\n\n", escapeMarkdown(strings.TrimSpace(t.Caption)))
	}
	lines := t.lines(escapeMarkdown)
	if t.Header == nil {
		lines = append([][]string{make([]string, len(t.numeric()))}, lines...)
	}
	for i, line := range t.align(lines) {
		fmt.Fprintf(&out, "| %s |\n", strings.Join(line, " | "))
		if i == 0 {
			for _, right := range t.numeric() {
				out.WriteString(map[bool]string{false: "|:--", true: "|--:"}[right])
			}
			out.WriteString("|\n")
		}
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "\n%s\n", escapeMarkdown(note))
	}
	return out.String()
}

// latexText also spells out the symbols of our own headers, which pdfLaTeX
// does not know. A bracket or star would be read as part of a preceding \\,
// and dashes and quotes would join into other signs.
var latexText = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "]", "{]}", "*", "{*}", "---", "-{}-{}-{}", "--", "-{}-{}", "`", `\textasciigrave{}`, "''", "'{}'{}",
	"≥", `$\geq$`, "≤", `$\leq$`, "≈", `$\approx$`, "Δ", `$\Delta$`,
	"±", `$\pm$`, "×", `$\times$`, "−", "$-$", "–", "--", "σ²", `$\sigma^2$`, "²", "$^2$", "·", `$\cdot$`,
	"α", `$\alpha$`, "β", `$\beta$`, "γ", `$\gamma$`, "λ", `$\lambda$`, "σ", `$\sigma$`, "κ", `$\kappa$`, "μ", `$\mu$`,
)

func escapeLaTeX(text string) string { return latexText.Replace(OneLine(text)) }

// LaTeX is the table as a float, for the booktabs package.
func (t *Table) LaTeX() string {
	var out strings.Builder
	out.WriteString("\\begin{table}\n\\centering\n")
	if t.Caption != "" {
		fmt.Fprintf(&out, "\\caption{%s}\n", escapeLaTeX(t.Caption))
	}
	out.WriteString(`\begin{tabular}{`)
	for _, right := range t.numeric() {
		out.WriteString(map[bool]string{false: "l", true: "r"}[right])
	}
	out.WriteString("}\n\\toprule\n")
	for i, line := range t.align(t.lines(escapeLaTeX)) {
		fmt.Fprintf(&out, "%s \\\\\n", strings.Join(line, " & "))
		if i == 0 && t.Header != nil {
			out.WriteString("\\midrule\n")
		}
	}
	out.WriteString("\\bottomrule\n\\end{tabular}\n")
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "\\par{\\footnotesize %s}\n", escapeLaTeX(note))
	}
	out.WriteString("\\end{table}\n")
	return out.String()
}
