# shellcheck shell=bash
# Source this, from the checkout's root, to make and enter the tests' Python environment.
if ! cmp -s tests/requirements.txt .venv/requirements.txt; then
  echo "== Installing the tests' Python packages in .venv"
  python3 -m venv .venv
  .venv/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r tests/requirements.txt
  cp tests/requirements.txt .venv/
fi
# The tests start Jupyter many times, and without cached bytecode each start compiles it again.
unset PYTHONDONTWRITEBYTECODE
export PATH=$PWD/.venv/bin:$PATH
