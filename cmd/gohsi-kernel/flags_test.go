package main

import (
	"testing"
	"time"
)

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{"2GiB": 2 << 30, "300MB": 300e6, "1.5 g": 3 << 29, "512Mi": 512 << 20, "4096": 4096, "lots": 0, "-1GB": 0, "0": 0, "9999999T": 0} {
		if got, err := parseSize("--memory", text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}

func TestTimeLimitTakesSbatchsForms(t *testing.T) {
	for text, same := range map[string]string{"90": "90m", "2:30": "2m30s", "1:02:03": "1h2m3s", "2-3": "51h", "1-2:30": "26h30m", "1-0:0:9": "24h9s", "1.5h": "90m"} {
		var got timeLimit
		if want, _ := time.ParseDuration(same); got.Set(text) != nil || time.Duration(got) != want {
			t.Errorf("%q: got %v, want %s", text, time.Duration(got), same)
		}
	}
	if new(timeLimit).Set("soon") == nil {
		t.Error(`"soon" was taken`)
	}
}
