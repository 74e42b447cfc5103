package hsi

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"gohsi/internal/testenv"
)

// A mirror serves a small scene on loopback.
type mirror struct {
	sceneSources
	entry    catalogEntry
	scene    *Scene
	requests atomic.Int32
}

func newMirror(t *testing.T, spoil func(http.ResponseWriter, []byte)) *mirror {
	t.Helper()
	scene, err := Demo().Crop(0, 30, 0, 40)
	served := t.TempDir()
	if err := errors.Join(err, SaveCube(filepath.Join(served, "Farm.mat"), scene.Cube), SaveLabels(filepath.Join(served, "Farm_gt.mat"), scene.Truth)); err != nil {
		t.Fatal(err)
	}
	m := &mirror{scene: scene, entry: catalogEntry{name: "Farm", rows: 30, cols: 40, bands: 64, classes: []string{"Rye"}}}
	content := map[string][]byte{}
	for name, file := range map[string]*catalogFile{"Farm.mat": &m.entry.cube, "Farm_gt.mat": &m.entry.truth} {
		if content["/a/"+name], err = os.ReadFile(filepath.Join(served, name)); err != nil {
			t.Fatal(err)
		}
		*file = catalogFile{path: "a/" + name, checksum: fmt.Sprintf("%x", sha256.Sum256(content["/a/"+name]))}
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		m.requests.Add(1)
		w.Header().Set("Content-Length", fmt.Sprint(len(content[r.URL.Path])))
		if spoil != nil {
			spoil(w, content[r.URL.Path])
		} else {
			_, _ = w.Write(content[r.URL.Path])
		}
	}))
	t.Cleanup(server.Close)
	m.sceneSources = sceneSources{cache: filepath.Join(t.TempDir(), "cache"), url: server.URL + "/"}
	return m
}

func (m *mirror) mustLoad(t *testing.T, options ...CallOption) *Scene {
	t.Helper()
	scene, err := m.load(m.entry, options)
	if err != nil {
		t.Fatal(err)
	}
	if scene.Cube.checksum() != m.scene.Cube.checksum() || scene.Truth.checksum() != m.scene.Truth.checksum() || scene.Truth.Name(1) != "Rye" {
		t.Errorf("loaded another scene:\n%v", scene)
	}
	return scene
}

func TestDatasetDownloadsOnceAndMendsItsCache(t *testing.T) {
	m := newMirror(t, nil)
	finished := false
	m.mustLoad(t, WithProgress(func(p Progress) {
		finished = finished || p.Stage == "downloading Farm.mat" && p.Done == p.Total && p.Done > 0
	}))
	m.mustLoad(t)
	if !finished || m.requests.Load() != 2 {
		t.Errorf("two loads made %d requests; progress reached the end: %v", m.requests.Load(), finished)
	}
	if err := os.Truncate(filepath.Join(m.cache, "Farm.mat"), 500); err != nil {
		t.Fatal(err)
	}
	if m.mustLoad(t, WithNotices(nil)); m.requests.Load() != 3 {
		t.Errorf("a damaged file made %d more requests, want 1", m.requests.Load()-2)
	}
}

func TestDatasetCachesNoBadDownload(t *testing.T) {
	for cause, spoil := range map[string]func(http.ResponseWriter, []byte){
		"SHA-256":        func(w http.ResponseWriter, file []byte) { _, _ = w.Write(make([]byte, len(file))) },
		"unexpected EOF": func(w http.ResponseWriter, file []byte) { _, _ = w.Write(file[:100]) },
		"404":            func(w http.ResponseWriter, _ []byte) { w.WriteHeader(http.StatusNotFound) },
	} {
		m := newMirror(t, spoil)
		_, err := m.load(m.entry, nil)
		if left, _ := os.ReadDir(m.cache); err == nil || !strings.Contains(err.Error(), cause) || len(left) > 0 {
			t.Errorf("%s: got %v, and %v in the cache", cause, err, left)
		}
	}
}

func TestDatasetCanBeInterrupted(t *testing.T) {
	m := newMirror(t, nil)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := m.load(m.entry, []CallOption{WithContext(ctx), WithProgress(func(Progress) { cancel() })}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestDatasetOfflineSaysWhatToPutWhere(t *testing.T) {
	m := newMirror(t, nil)
	m.offline = true
	_, err := m.load(m.entry, nil)
	for _, want := range []string{m.url + "a/Farm.mat", m.url + "a/Farm_gt.mat", m.cache, "GOHSI_DATA", "GOHSI_OFFLINE"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v does not name %s", err, want)
		}
	}
	m.folder = t.TempDir()
	if err := errors.Join(SaveCube(filepath.Join(m.folder, "farm.npy"), m.scene.Cube), SaveLabels(filepath.Join(m.folder, "Farm_gt.npy"), m.scene.Truth)); err != nil {
		t.Fatal(err)
	}
	if name := m.mustLoad(t, WithNotices(nil)).Name; name != "Farm (unverified copy)" || m.requests.Load() != 0 {
		t.Errorf("loaded %q with %d requests", name, m.requests.Load())
	}
	m.entry.bands++
	if _, err := m.load(m.entry, []CallOption{WithNotices(nil)}); err == nil || !strings.Contains(err.Error(), "but the scene is 30 × 40 × 65") {
		t.Errorf("a file of another shape gave %v", err)
	}
}

func TestDatasetIndianPines(t *testing.T) {
	testenv.NeedIndianPines(t)
	scene, err := Dataset(IndianPines)
	if err != nil {
		t.Fatal(err)
	}
	if scene.Truth.Count() != 10249 || scene.Truth.Counts()[11] != 2455 || scene.Truth.Name(11) != "Soybean-mintill" || len(scene.Cube.Wavelengths()) != 200 {
		t.Errorf("got\n%v\n%v", scene, scene.Truth)
	}
}

func TestCatalogChecksumsMatchThePublishedTruth(t *testing.T) {
	places := sceneSources{folder: testenv.Data(t, "scenes/indian_pines")}
	if path, known := places.find(nil, catalog[IndianPines].truth); path == "" || !known {
		t.Errorf("found %q; known: %v", path, known)
	}
}
