package stdio

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

func TestDrainDeliversAllThatWasWritten(t *testing.T) {
	var file *os.File
	var got, want bytes.Buffer
	o, err := CaptureOutput(&file, func(text []byte) { got.Write(text) })
	if err != nil {
		t.Fatal(err)
	}
	defer o.Close()
	kept := file
	for _, text := range []string{"", "a", "\xff", strings.Repeat("é\xff", 100_000)} {
		fmt.Fprint(io.MultiWriter(kept, &want), text)
		if o.Drain(); !bytes.Equal(got.Bytes(), want.Bytes()) {
			t.Fatalf("delivered %d bytes of %d", got.Len(), want.Len())
		}
	}
}

func TestMarkerSplitAcrossReads(t *testing.T) {
	var got []byte
	o := &Output{marker: []byte("\xffMARK"), deliver: func(text []byte) { got = append(got, text...) }}
	reached := make(chan struct{}, 2)
	o.read(io.NopCloser(iotest.OneByteReader(strings.NewReader("a\xffMAb\xffMARKc\xffM"))), reached)
	if string(got) != "a\xffMAbc\xffM" || len(reached) != 1 {
		t.Errorf("delivered %q, with %d markers", got, len(reached))
	}
}

func TestInputIsAskedForOnlyWhenRead(t *testing.T) {
	in, err := CaptureInput()
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	asked := 0
	stop := in.Serve(func(context.Context) (string, error) {
		asked++
		return fmt.Sprint(asked), nil
	})
	var a, b int
	time.Sleep(3 * patience * pollEvery)
	_, err = fmt.Scan(&a, &b)
	time.Sleep(3 * patience * pollEvery)
	stop()
	if err != nil || a != 1 || b != 2 || asked != 2 {
		t.Errorf("read %d and %d (%v) in %d prompts", a, b, err, asked)
	}
}
