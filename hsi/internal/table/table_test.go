package table

import (
	"regexp"
	"testing"
)

func TestEachFormatKeepsTextAsText(t *testing.T) {
	table := &Table{Caption: "50% of σ²", Header: []string{"name", "n"}}
	table.Add(Text("=a_b|<c>\n$d$"), Int(-1234))
	table.Add(Text(`[x] \y & "z"`), Percent(0.12345))
	for name, c := range map[string][2]string{
		"text": {table.String(), `50% of σ²
name               n
=a_b|<c> $d$  -1,234
[x] \y & "z"   12.35`},
		"CSV": {table.CSV(), `name,n
"'=a_b|<c>
$d$",-1234
"[x] \y & ""z""",0.12345
`},
		"Markdown": {table.Markdown(), `**50% of σ²**

| name               |      n |
|:--|--:|
| =a\_b\|\<c\> \$d\$ | -1,234 |
| \[x\] \\y \& "z"   |  12.35 |
`},
		"LaTeX": {table.LaTeX(), `\begin{table}
\centering
\caption{50\% of $\sigma^2$}
\begin{tabular}{lr}
\toprule
name                                           &      n \\
\midrule
=a\_b\textbar{}\textless{}c\textgreater{} \$d\$ & -1,234 \\
{[}x{]} \textbackslash{}y \& "z"               &  12.35 \\
\bottomrule
\end{tabular}
\end{table}
`},
	} {
		if squeeze(c[0]) != squeeze(c[1]) {
			t.Errorf("%s: got\n%s\nwant\n%s", name, c[0], c[1])
		}
	}
}

func squeeze(text string) string { return regexp.MustCompile(" +").ReplaceAllString(text, " ") }

func TestLaTeXMakesNoLigatures(t *testing.T) {
	if got, want := escapeLaTeX("a--b !` ≥"), `a-{}-{}b !\textasciigrave{} $\geq$`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
