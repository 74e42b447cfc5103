package hsi

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gohsi/hsi/internal/store"
)

// The files under testdata were written by the release of their format version.
// They stand for users' files: never write them again.

func TestResultVersion1Opens(t *testing.T) {
	result, err := LoadResult("testdata/result-v1.npz")
	if err != nil {
		t.Fatal(err)
	}
	labels, made := result.Labels, result.Provenance()
	if want := []int{2, 2, 70, 70, 2, 2, 70, 70, 0, 2, 70, 70}; !slices.Equal(labels.Values(), want) || labels.Cols() != 4 || !slices.Equal(result.Classes(), []int{2, 70}) {
		t.Errorf("the map is %v", labels.Values())
	}
	if labels.Name(70) != "Rye" || labels.color(2).G != 20 || !strings.Contains(labels.meta.Geo.String(), "32633") || len(result.Notices()) != 1 {
		t.Errorf("the legend, place or notices are lost: %+v, %q", labels.meta, result.Notices())
	}
	if scores := result.Scores(); scores.At(0, 0, 0) < 0.5 || scores.At(0, 0, 1) > 0.1 || scores.At(2, 0, 0) != 0 {
		t.Errorf("the scores are %v", scores.Band(0))
	}
	if made.Version != "0.1.0" || made.Inputs["train"] != result.train.checksum() || !bytes.Contains(made.Settings[0], []byte(`"alpha":0.25`)) {
		t.Errorf("the provenance is\n%v", made)
	}
}

func TestAResultComesBackWhole(t *testing.T) {
	scene, _ := Demo().Crop(14, 42, 14, 58)
	split, _ := SplitPerClass(scene.Truth, 3, Seed(8))
	for _, method := range []ClassifyOption{Mask(scene.Truth), Auto()} {
		result, err := Classify(scene.Cube, split.Train, method)
		path := filepath.Join(t.TempDir(), "a #result.npz")
		if err := errors.Join(err, SaveResult(path, result)); err != nil {
			t.Fatal(err)
		}
		again, err := LoadResult(path)
		if err != nil {
			t.Fatal(err)
		}
		if again.HTML() != result.HTML() || again.Scores().checksum() != result.Scores().checksum() || !reflect.DeepEqual(again.Provenance(), result.Provenance()) {
			t.Errorf("saved\n%v\n%v\nbut loaded\n%v\n%v", result, result.Provenance(), again, again.Provenance())
		}
		if !strings.Contains(again.Provenance().Splits, "seed 8") {
			t.Errorf("the seed is lost: %v", again.Provenance())
		}
	}
}

func TestOtherFilesAreNotTakenForResults(t *testing.T) {
	archive := func(name, content string) []byte {
		var file bytes.Buffer
		w := zip.NewWriter(&file)
		member, _ := w.Create(name)
		_, _ = member.Write([]byte(content))
		_ = w.Close()
		return file.Bytes()
	}
	whole, _ := os.ReadFile("testdata/result-v1.npz")
	for cause, content := range map[string][]byte{
		"cut short":                 whole[:len(whole)/2],
		"not written by SaveResult": archive("a.npy", ""),
		"format version 2":          archive(resultHeaderName, `{"format":"gohsi result","version":2,"unreached":"many"}`),
	} {
		path := filepath.Join(t.TempDir(), "result.npz")
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
		if _, err := LoadResult(path); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

// A later solver does a piece again, but must still read it, its inputs and its settings.
func TestStoreVersion1Opens(t *testing.T) {
	opened, err := store.Open("testdata/store-v1")
	paths, _ := filepath.Glob("testdata/store-v1/pieces/*/*.json")
	if err != nil || len(paths) != 1 {
		t.Fatal(err, paths)
	}
	var found storedPiece
	key := strings.TrimSuffix(filepath.Base(paths[0]), ".json")
	if !opened.Get(pieceRecords, key, &found) || len(found.Runs) != 2 || found.Runs[0][1] != (tally{Pixels: 5, Mapped: 5, Hits: 5}) {
		t.Fatalf("read %+v", found)
	}
	stored := &storedInputs{store: opened}
	cube, cubeErr := stored.cube(found.Spec.Cube)
	truth, truthErr := stored.labels(found.Spec.Protocol.Truth)
	s, err := found.Spec.Settings.settings(stored)
	if err := errors.Join(cubeErr, truthErr, err); err != nil {
		t.Fatal(err)
	}
	sweep := &storedSweep{experiment: startExperiment(cube, truth, found.Spec.Protocol.plan()), inputs: newInputs()}
	spec := sweep.spec(&piece{candidate: candidate{settings: s}, labels: found.Spec.Labels})
	spec.Solver = found.Spec.Solver
	if again, _ := store.Key(spec); again != key {
		text, _ := json.Marshal(spec)
		t.Errorf("the same piece would now be filed under another key: %s", text)
	}
}
