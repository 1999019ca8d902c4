# Sourced by the other scripts. Makes .venv, and installs into it whenever pyproject.toml has changed.
# Usage: environment .  or  environment '.[dev]', then any options for pip
environment() {
  if [ ! -x .venv/bin/pip ]; then
    for python in python3 python python3.14 python3.13 python3.12 python3.11 ""; do
      [ -n "$python" ] || { echo "evsched needs Python 3.11 or later on PATH." >&2; exit 1; }
      "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
    done
    "$python" -m venv .venv
  fi
  stamp=".venv/installed$(echo "$1" | tr -cd a-z)"
  if ! cmp -s pyproject.toml "$stamp"; then
    echo "Installing into .venv. This takes a minute or two, once." >&2
    .venv/bin/pip install --quiet --editable "$@"
    cp pyproject.toml "$stamp"
  fi
}
