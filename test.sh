#!/usr/bin/env bash
# Runs every test. Needs Go and Python; the rest goes into .venv and .cache.
# Tests of other people's files, of Slurm and of the browser say why they skip:
# see docs/architecture.md.
set -euo pipefail
cd "$(dirname "$0")"

. scripts/go-toolchain.sh
. scripts/python-env.sh
export GOHSI_OFFLINE=1
if [ -z "${GOHSI_DATA:-}" ] && python scripts/indian_pines.py .cache/data; then
  export GOHSI_DATA=$PWD/.cache/data
fi

# Compiling is quicker with less garbage collection; the tests keep the usual amount. The linter does vet's work.
echo "== Go"
CGO_ENABLED=0 GOGC=400 go build ./...
CGO_ENABLED=0 go test -vet=off ./...

if [ "$(go env CGO_ENABLED)" = 1 ] || [ "$(go env GOOS)" = darwin ]; then
  echo "== Go, with the race detector"
  GOGC=400 go build -race ./...
  go test -vet=off -race -short ./...
elif [ -n "${CI:-}" ]; then
  echo "the race detector needs a C compiler" >&2
  exit 1
else
  echo "== The race detector is skipped: it needs a C compiler"
fi

echo "== Jupyter, the notebooks and the outside judges"
python -m pytest -q --durations=10
