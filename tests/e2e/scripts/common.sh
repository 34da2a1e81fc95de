# shellcheck shell=bash
# What the tests in this folder share. Each takes the build folder as its argument, and works in a
# folder of its own.
set -euo pipefail

source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/../../.." && pwd)
scripts=$source_dir/tests/e2e/scripts
build_dir=$1
tools=$source_dir/build/tools
export PATH=$build_dir/bin:$PATH:$tools/node_modules/.bin:$tools/conda/bin no_proxy='*' scripts
work=$(mktemp -d)
cd "$work"

clean_up() {
  local job
  for job in $(jobs -p); do kill "$job" 2>/dev/null || true; done
  wait
  rm -rf "$work"
}
trap clean_up EXIT

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

skip() {
  echo "Skipped: $1"
  exit 77
}

# Runs a command until it succeeds, for up to a minute.
eventually() {
  for _ in {1..300}; do
    "$@" && return
    sleep 0.2
  done
  fail "it never came true: $*"
}

# Serves an index on free ports, and sets COTERIE_SERVER, metrics_address and any http_address.
serve() {
  rm -f addresses
  coterie-server --index "$1" --listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 \
    --address-file addresses "${@:2}" &
  eventually test -e addresses
  COTERIE_SERVER=$(sed -n 's/^grpc=//p' addresses)
  metrics_address=$(sed -n 's/^metrics=//p' addresses)
  http_address=$(sed -n 's/^http=//p' addresses)
  export COTERIE_SERVER metrics_address http_address
}

# Runs the tests in a folder of tests/e2e with a Python. Any further arguments go to unittest.
python_tests() {
  PYTHONPATH=$source_dir/tests/support:${PYTHONPATH:-} "$1" -B -m unittest discover \
    --start-directory "$source_dir/tests/e2e/$2" --pattern '*_test.py' "${@:3}"
}

# Copies what the Python package is built from into the folder `project`.
copy_python_sources() {
  mkdir project
  tar -C "$source_dir" --exclude=python/{build,coterie/v1,*.egg-info} -c CMakeLists.txt proto client/python |
    tar -C project -x
}

# Prints the code blocks of one language from a page of the manual.
blocks_in() { sed -n "/^\`\`\`$2\$/,/^\`\`\`\$/{/^\`\`\`/!p}" "$source_dir/$1"; }
