package notebook

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// A result is an output as a check sees it: its forms by name, "text/plain" always among them.
type result struct {
	kind  string
	forms map[string]string
}

// results leaves out progress, and joins the text that arrived in pieces.
// Standard output and error are separate pipes, so their order is no result.
func results(outputs []any) []result {
	var all []result
	printed := map[string]string{}
	endText := func() {
		for _, name := range slices.Sorted(maps.Keys(printed)) {
			all = append(all, result{name, map[string]string{"text/plain": printed[name]}})
		}
		clear(printed)
	}
	for _, value := range outputs {
		output, _ := value.(object)
		switch {
		case isProgress(output):
		case output["output_type"] == "stream":
			text, _ := joinText(output["text"])
			printed[fmt.Sprint(output["name"])] += text
		case output["output_type"] == "error":
			endText()
			all = append(all, result{"error", map[string]string{"text/plain": fmt.Sprintf("%v: %v", output["ename"], output["evalue"])}})
		default:
			endText()
			shown := result{"display", map[string]string{"text/plain": ""}}
			data, _ := output["data"].(object)
			for mimeType, form := range data {
				shown.forms[mimeType], _ = joinText(form)
			}
			all = append(all, shown)
		}
	}
	endText()
	return all
}

func (r result) String() string {
	return fmt.Sprintf("%s %q", r.kind, excerpt(firstLine(r.forms["text/plain"]), 0))
}

// compare describes the first difference between two lists of outputs, or returns "".
func compare(savedOutputs, freshOutputs []any) string {
	saved, fresh := results(savedOutputs), results(freshOutputs)
	for i := range max(len(saved), len(fresh)) {
		switch {
		case i >= len(saved):
			return fmt.Sprintf("%v is new", fresh[i])
		case i >= len(fresh):
			return fmt.Sprintf("%v is gone", saved[i])
		case saved[i].kind != fresh[i].kind:
			return fmt.Sprintf("%v is now %v", saved[i], fresh[i])
		}
		// Plain text says most about a difference, so it goes first.
		mimeTypes := slices.Concat([]string{"text/plain"}, slices.Sorted(maps.Keys(saved[i].forms)), slices.Sorted(maps.Keys(fresh[i].forms)))
		for _, mimeType := range mimeTypes {
			if difference := compareForm(mimeType, saved[i].forms[mimeType], fresh[i].forms[mimeType]); difference != "" {
				return difference
			}
		}
	}
	return ""
}

var embeddedPNG = regexp.MustCompile(`data:image/png;base64,([A-Za-z0-9+/=]+)`)

func compareForm(mimeType, saved, fresh string) string {
	if saved == fresh {
		return ""
	}
	savedPictures, freshPictures := []string{saved}, []string{fresh}
	if mimeType != "image/png" {
		saved, savedPictures = takePictures(saved)
		fresh, freshPictures = takePictures(fresh)
		if difference := compareText(withoutTimings(saved), withoutTimings(fresh)); difference != "" {
			return difference
		}
	}
	if !slices.EqualFunc(savedPictures, freshPictures, samePicture) {
		return "a picture has changed"
	}
	return ""
}

func takePictures(markup string) (rest string, pictures []string) {
	for _, match := range embeddedPNG.FindAllStringSubmatch(markup, -1) {
		pictures = append(pictures, match[1])
	}
	return embeddedPNG.ReplaceAllString(markup, "<picture>"), pictures
}

var (
	// timing matches a duration as Go or a person writes it, and the date and time of a log line.
	timing  = regexp.MustCompile(`\b(\d+h)?(\d+m)?\d+(\.\d+)? ?(ns|µs|μs|us|ms|s|secs?|seconds?)\b|\b\d{4}/\d\d/\d\d \d\d:\d\d:\d\d(\.\d+)?`)
	padding = regexp.MustCompile(`[ \t]+`)
)

func withoutTimings(text string) string {
	if !timing.MatchString(text) {
		return text
	}
	// A timing's width moves the columns of a table.
	return padding.ReplaceAllString(" "+strings.ReplaceAll(timing.ReplaceAllString(text, "<time>"), "\n", " \n "), " ")
}

func compareText(saved, fresh string) string {
	if saved == fresh {
		return ""
	}
	at := 0
	for at < min(len(saved), len(fresh)) && saved[at] == fresh[at] {
		at++
	}
	// A text that only goes on for more lines differs in the first of those.
	if strings.HasPrefix(fresh, saved+"\n") && fresh != saved+"\n" {
		return compareText(saved+"\n", fresh)
	} else if strings.HasPrefix(saved, fresh+"\n") && saved != fresh+"\n" {
		return compareText(saved, fresh+"\n")
	}
	start := strings.LastIndexByte(saved[:at], '\n') + 1
	line := func(text string) string {
		text, _, _ = strings.Cut(text[start:], "\n")
		return excerpt(text, at-start)
	}
	if line(saved) == line(fresh) {
		return fmt.Sprintf("a line break after %q has come or gone", line(saved))
	}
	return fmt.Sprintf("%q is now %q", line(saved), line(fresh))
}

// shadeTolerance allows for processors that round a smoothed edge differently. It is of 65,535.
const shadeTolerance = 2 * 257

func samePicture(saved, fresh string) bool {
	if saved == fresh {
		return true
	}
	a, b := decodePicture(saved), decodePicture(fresh)
	if a == nil || b == nil || a.Bounds() != b.Bounds() {
		return false
	}
	near := func(p, q uint32) bool { return max(p, q)-min(p, q) <= shadeTolerance }
	for y := range a.Bounds().Dy() {
		for x := range a.Bounds().Dx() {
			r1, g1, b1, a1 := a.At(x, y).RGBA()
			r2, g2, b2, a2 := b.At(x, y).RGBA()
			if !near(r1, r2) || !near(g1, g2) || !near(b1, b2) || !near(a1, a2) {
				return false
			}
		}
	}
	return true
}

// decodePicture returns nil for anything but a PNG in base64.
func decodePicture(encoded string) image.Image {
	data, _ := base64.StdEncoding.DecodeString(encoded)
	picture, _ := png.Decode(bytes.NewReader(data))
	return picture
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
}

// excerpt returns the part of a line around a byte offset.
func excerpt(line string, at int) string {
	const before, width = 30, 60
	if start := min(at-before, len(line)-width); start > 0 {
		line = "…" + strings.ToValidUTF8(line[start:], "")
	}
	if utf8.RuneCountInString(line) > width+1 {
		line = string([]rune(line)[:width]) + "…"
	}
	return strings.TrimSpace(line)
}
