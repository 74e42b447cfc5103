#!/usr/bin/env bash
# Builds gohsi-kernel and registers it with Jupyter. Needs no root.
set -euo pipefail

usage() {
  cat <<'TEXT'
usage: ./install.sh [--prefix DIR] [--demo | --lab | --uninstall]

Builds gohsi-kernel, which takes Go, and registers the Jupyter kernel "Go (hsi)".

  --prefix DIR  put the binary in DIR/bin and the kernel in DIR/share/jupyter,
                instead of ~/.local/bin and your own Jupyter folder
  --demo        then run the quickstart notebook, and print its accuracy
  --lab         then open the notebooks in JupyterLab
  --uninstall   remove what this script installed; your notebooks stay

If there is no Jupyter, --demo and --lab set one up in a private environment.
TEXT
}

fail() { echo "install.sh: $1" >&2; exit "${2:-1}"; }

action=install prefix=
while [ $# -gt 0 ]; do
  case $1 in
    --demo | --lab | --uninstall)
      [ "$action" = install ] || fail "give only one of --demo, --lab and --uninstall" 2
      action=${1#--} ;;
    --prefix | --prefix=*)
      if [ "$1" = --prefix ]; then prefix=${2:-}; shift || true; else prefix=${1#*=}; fi
      [ -n "$prefix" ] || fail "--prefix needs a folder" 2 ;;
    -h | --help) usage; exit ;;
    *) usage >&2; fail "there is no option $1" 2 ;;
  esac
  shift
done

source=$(cd "$(dirname "$0")" && pwd)
if [ -n "$prefix" ]; then
  case $prefix in /*) ;; *) prefix=$PWD/$prefix ;; esac
  place=(--prefix "$prefix")
  export JUPYTER_PATH=$prefix/share/jupyter${JUPYTER_PATH:+:$JUPYTER_PATH}
else
  prefix=$HOME/.local place=(--user)
fi
binary=$prefix/bin/gohsi-kernel
private=$prefix/share/gohsi

install_kernel() {
  command -v go >/dev/null || fail "building takes Go, which is not on the PATH; see https://go.dev/doc/install"
  echo "Building gohsi-kernel (a minute or two, the first time)"
  mkdir -p "$prefix/bin"
  # Built aside and renamed, so that a running kernel keeps its binary.
  (cd "$source" && . scripts/go-toolchain.sh && CGO_ENABLED=0 go build -ldflags='-s -w' -o "$binary.new" ./cmd/gohsi-kernel)
  mv -f "$binary.new" "$binary"
  "$binary" install "${place[@]}"
  case :$PATH: in
    *:"$prefix/bin":*) ;;
    *) echo "For the command line, add $prefix/bin to your PATH." ;;
  esac
}

# Sets $jupyter to one whose command $1 has the option $2, installing the package $3 if need be.
find_jupyter() {
  for jupyter in jupyter "$private/jupyter/bin/jupyter"; do
    case $("$jupyter" "$1" --help 2>/dev/null) in *"$2"*) return ;; esac
  done
  echo "Setting up Jupyter in $private/jupyter"
  command -v python3 >/dev/null || fail "Jupyter takes Python 3, which is not on the PATH"
  "$private/jupyter/bin/python" -m pip --version >/dev/null 2>&1 ||
    python3 -m venv --clear "$private/jupyter" ||
    fail "python3 could not make an environment; on Debian and Ubuntu, install python3-venv"
  "$private/jupyter/bin/python" -m pip install --quiet --disable-pip-version-check "$3"
}

run_demo() {
  find_jupyter execute --inplace 'nbclient>=0.10'
  local folder=$private/demo
  mkdir -p "$folder"
  rm -f "$folder/quickstart.png"
  cp "$source/notebooks/01-quickstart.ipynb" "$folder/"
  echo "Running the quickstart on the built-in synthetic scene"
  (cd "$folder" && "$jupyter" execute --inplace --kernel_name=gohsi --Application.log_level=WARN 01-quickstart.ipynb)
  echo
  grep -o -m 1 'OA 0\.[0-9]*[^"\\]*' "$folder/01-quickstart.ipynb" || fail "the quickstart printed no accuracy"
  echo "Picture:  $folder/quickstart.png"
  echo "Notebook: $folder/01-quickstart.ipynb"
}

open_lab() {
  find_jupyter lab --no-browser jupyterlab
  local options=()
  [ "$(id -u)" != 0 ] || options=(--allow-root)
  cd "$source/notebooks"
  exec "$jupyter" lab ${options[@]+"${options[@]}"} 01-quickstart.ipynb
}

uninstall() {
  if [ -x "$binary" ]; then
    "$binary" uninstall "${place[@]}"
  elif command -v go >/dev/null; then
    (cd "$source" && CGO_ENABLED=0 go run ./cmd/gohsi-kernel uninstall "${place[@]}")
  fi
  rm -rf "$private/jupyter"
  rm -f "$binary" "$binary.new" "$private/demo/01-quickstart.ipynb" "$private/demo/quickstart.png"
  rmdir "$private/demo" "$private" 2>/dev/null || true
  echo "gohsi is not installed in $prefix any more."
}

case $action in
  install) install_kernel ;;
  demo) install_kernel; run_demo ;;
  lab) install_kernel; open_lab ;;
  uninstall) uninstall ;;
esac
