package assist

import (
	"os"
	"strings"
	"testing"

	"gohsi/kernel/internal/cell"
)

const earlierCell = `
import "strings"

// A Site is a place in the field.
type Site struct {
	Name string
	depth
}
type depth struct{ metres float64 }

// Label names the site.
func (s *Site) Label() string { return strings.ToUpper(s.Name) }

// sites lists them all.
func sites() []Site { return nil }

site := Site{}
var cube *hsi.Cube
`

func newSession(t testing.TB) *cell.Session {
	t.Helper()
	session := cell.NewSession(cell.Config{})
	if _, err := session.Run(t.Context(), cell.Input{Number: 1, Source: earlierCell}); err != nil {
		t.Fatal(err)
	}
	return session
}

// atCursor removes the ‸ from text, and returns where it was.
func atCursor(text string) (string, int) {
	return strings.Replace(text, "‸", "", 1), strings.Index(text, "‸")
}

func TestComplete(t *testing.T) {
	session := newSession(t)
	t.Chdir(t.TempDir())
	if err := os.MkdirAll("scenes/pines", 0o755); err != nil {
		t.Fatal(err)
	}
	const members = "Label Name depth metres"
	for text, want := range map[string]string{
		"sit‸":                                    "site sites",
		"site.‸":                                  members,
		"site.‸\nx := 1":                          members,
		"sites()[0].‸":                            members,
		"fmt.Println(1, site.‸":                   members,
		"x := &site\nif x.‸":                      members,
		"for _, s := range sites() {\n\ts.‸":      members,
		"for i := range sites()[0].‸":             members,
		"func f(s Site) {\n\ts.‸\n}":              members,
		"func f(s Site) { switch { case s.‸":      members,
		"undefined()\nx := Site{}\nx.N‸ame":       "Name",
		"x := )\nsite.N‸":                         "Name",
		"Site{Na‸":                                "Name",
		"hsi.BuildG‸":                             "BuildGraph",
		"hsi.buildg‸":                             "BuildGraph",
		"var g *hsi.Grap‸":                        "Graph GraphOption",
		"cube.Row‸":                               "Rows",
		"strings.NewReplacer().Re‸":               "Replace",
		"strconv.Ato‸":                            "Atoi",
		"import r \"math/rand/v2\"\nr.NewP‸":      "NewPCG",
		"displ‸":                                  "display",
		"fallt‸":                                  "fallthrough",
		"{ inner := 1 }\ninn‸":                    "",
		"lat‸\nlater := 1":                        "",
		"// sit‸":                                 "",
		"1.‸":                                     "",
		`import "encoding/js‸`:                    "encoding/json",
		"import (\n\"fmt\"\n\"encoding/js‸\"\n)":  "encoding/json",
		`hsi.LoadCube("scenes/p‸")`:               "pines/",
		"func g[T fmt.Stringer](v T) { v.‸ }":     "String",
		"type T struct{ größe int }\nT{}.grö‸":    "größe",
		"var e error\nswitch e := e.(type) { d‸ ": "default defer delete depth display",
	} {
		source, offset := atCursor(text)
		_, matches := Complete(session, source, offset)
		var got []string
		for _, m := range matches {
			got = append(got, m.Text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%q: got %v, want [%s]", text, got, want)
		}
	}
}

func TestInspect(t *testing.T) {
	session := newSession(t)
	for text, want := range map[string]string{
		"strings.Fie‸lds":          "func strings.Fields(s string) []string\n\nFields splits",
		"strings.Fields(‸":         "func strings.Fields(",
		`strings.Fields("a b‸`:     "func strings.Fields(",
		"math.Max(math.Abs(1), ‸)": "func math.Max(",
		"math.Max(1, 2)‸":          "func math.Max(",
		"hsi.Propagate‸":           "func hsi.Propagate(graph *hsi.Graph",
		"hsi‸":                     "package hsi // import \"gohsi/hsi\"\n\nPackage hsi",
		"math.Pi‸":                 "const math.Pi untyped float = 3.14159",
		"sites‸":                   "func sites() []Site\n\nsites lists them all.",
		"site.Label‸()":            "func (*Site).Label() string\n\nLabel names the site.",
		"site‸":                    "var site Site\n\nA Site is a place in the field.\n\n    .Name string\n",
		"Site‸":                    "type Site struct\n\nA Site is",
		"n := 1.5\nn‸":             "var n float64",
		"strconv.Atoi‸":            "func strconv.Atoi(",
		"len(‸":                    "func len",
		"nosuch‸":                  "",
		"‸":                        "",
	} {
		source, offset := atCursor(text)
		if got := Inspect(session, source, offset); !strings.HasPrefix(got, want) || want == "" && got != "" {
			t.Errorf("%q: got %q, want it to start with %q", text, got, want)
		}
	}
}

func FuzzAnyCursor(f *testing.F) {
	f.Add("x := site.", "Name)")
	f.Add("import (\"", "\n`")
	session := newSession(f)
	f.Fuzz(func(t *testing.T, before, after string) {
		Inspect(session, before+after, len(before))
		if start, _ := Complete(session, before+after, len(before)); start < 0 || start > len(before) {
			t.Errorf("a completion at %d starts at %d", len(before), start)
		}
	})
}
