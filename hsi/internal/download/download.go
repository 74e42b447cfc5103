// Package download fetches a file whose checksum is known.
package download

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"gohsi/hsi/internal/task"
	"gohsi/internal/atomicfile"
)

const (
	maxBytes = 1 << 30
	patience = time.Minute // for a server that has gone quiet
)

// Fetch saves url at path, which appears only once it is whole and has the
// given SHA-256.
func Fetch(t *task.Task, url, path, checksum string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	watchdog := time.AfterFunc(patience, func() { cancel(errors.New("the server sent nothing for a minute")) })
	defer watchdog.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the server answered %s", response.Status)
	}
	stage := t.Stage("downloading "+filepath.Base(path), max(response.ContentLength, 0))
	return atomicfile.Write(path, func(file io.Writer) error {
		hash := sha256.New()
		size, err := io.Copy(io.MultiWriter(file, hash, counter(func(n int) {
			watchdog.Reset(patience)
			stage.Add(int64(n))
		})), io.LimitReader(response.Body, maxBytes))
		if err != nil {
			return fmt.Errorf("after %d bytes: %w", size, err)
		}
		if got := hex.EncodeToString(hash.Sum(nil)); got != checksum {
			return fmt.Errorf("the %d bytes that came have SHA-256 %s, not %s", size, got, checksum)
		}
		return nil
	})
}

type counter func(n int)

func (c counter) Write(p []byte) (int, error) {
	c(len(p))
	return len(p), nil
}

// Checksum returns a file's SHA-256 in hexadecimal.
func Checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
