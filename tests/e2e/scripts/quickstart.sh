#!/usr/bin/env bash
# Runs the quickstart as the README does, with and without --serve.
set -euo pipefail
cd "$(dirname "$0")/../../.."

fail() {
  echo "FAILED: $1" >&2
  exit 1
}
answers() { build/release/bin/coterie --server "$1" info >/dev/null 2>&1; }
address_in() { sed -n 's/.* serving version 1 of .* on //p' <<<"$1"; }

output=$(deploy/quickstart.sh)
echo "$output"
for expected in "synthetic" "cool jazz, " "thrash metal, " "336 users in" "covers 4 of 4 tags" \
  "Applied 4 changes" "3 items in 2 facets" "New for you: " "WHICH IS ABOUT" "  followers  " "Stopped the server"; do
  [[ $output == *"$expected"* ]] || fail "the output lacks: $expected"
done
! answers "$(address_in "$output")" || fail "the server was left running"

output=$(deploy/quickstart.sh --serve)
stop=$(tail -n 1 <<<"$output")
trap 'bash -c "$stop"' EXIT
answers "$(address_in "$output")" || fail "--serve left no server"
[[ $(curl -sSf --noproxy '*' "$(grep '^http://' <<<"$output")") == *"<title>Coterie"* ]] ||
  fail "--serve gave no address of the explorer"
no_proxy=127.0.0.1 bash -e -c "$(sed -n '/^export PATH/,/^$/p' <<<"$output")" >/dev/null ||
  fail "a suggested command failed"
