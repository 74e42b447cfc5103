// Package text reads headers and tables as editors, cameras and spreadsheets
// save them, so that the parsers see only UTF-8 and line feeds.
package text

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// GuessNotice is what to tell the user when a guessed code page decides a name.
const GuessNotice = "%s is not Unicode, so its names were read as Windows-1252 (Western European); if they look wrong, save it as UTF-8"

// Decode returns data as UTF-8. What is not Unicode is read as Windows-1252,
// which is a guess: nothing in a file says what its code page is.
func Decode(data []byte) (decoded string, guessed bool) {
	var from encoding.Encoding
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.HasPrefix(data, []byte("\xfe\xff")), mostlyZero(data, 1):
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case mostlyZero(data, 0):
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data) && mostlyUTF8(data):
		from = unicode.UTF8
	case !utf8.Valid(data):
		from, guessed = charmap.Windows1252, true
		data = bytes.TrimPrefix(data, []byte("\ufeff"))
	}
	if from != nil {
		data, _ = from.NewDecoder().Bytes(data) // these decoders replace what is invalid, and do not fail
	}
	return norm.NFC.String(tidy.Replace(strings.TrimRight(string(data), "\x00\x1a"))), guessed
}

var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "")

// mostlyZero tells UTF-16 that has no byte-order mark: ASCII in it has a zero
// in every other byte.
func mostlyZero(data []byte, first int) bool {
	data = data[:min(len(data), 256)&^1]
	zeros := [2]int{}
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	return zeros[first] > len(data)/4 && zeros[1-first] == 0
}

// mostlyUTF8 tells UTF-8 with a stray byte from text in a code page.
func mostlyUTF8(data []byte) bool {
	balance := 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			balance -= 2 // the two-byte code pages make some valid sequences by chance
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	return balance > 0
}

// Name returns a name from a binary file, which old software wrote in its
// own code page.
func Name(data []byte) string {
	if end := bytes.IndexByte(data, 0); end >= 0 {
		data = data[:end]
	}
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	return string(data)
}

// Plain reports whether data looks like text rather than binary values.
func Plain(data []byte) bool {
	decoded, _ := Decode(data)
	return decoded != "" && !strings.ContainsFunc(decoded, func(r rune) bool { return r < ' ' && r != '\n' && r != '\t' && r != '\f' })
}

// Number parses a decimal number with a point, NaN or an infinity.
func Number(field string) (float64, bool) {
	field = strings.Replace(strings.TrimSpace(field), "−", "-", 1)
	if strings.EqualFold(field, "-nan") {
		field = "nan"
	}
	value, err := strconv.ParseFloat(field, 64)
	return value, err == nil && !strings.ContainsAny(field, "xX_")
}

// Format writes a number in the fewest digits that Number reads back exactly.
func Format(value float64) string {
	if size := max(value, -value); size >= 1e-5 && size < 1e20 {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(value, 'g', -1, 64), "+"))
}
