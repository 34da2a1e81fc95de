#!/usr/bin/env bash
# buf finds no fault in the .proto files, and calls the server knowing only its address.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
command -v buf >/dev/null || skip "tests/install-tools.sh installs buf"
export BUF_CACHE_DIR=$work/cache

buf lint "$source_dir/proto"
echo sesame >tokens
serve "$source_dir/tests/released/format-1" --token-file tokens
call() {
  buf curl --protocol grpc --http2-prior-knowledge --data '{"query": "miles"}' "$@" \
    "http://$COTERIE_SERVER/coterie.v1.Coterie/Lookup"
}
call --header 'authorization: Bearer sesame' --reflect-header '*' | tee answer
grep -q 'Miles Davis' answer || fail "buf curl found nobody"
! call || fail "buf curl got in without a token"
! call --reflect-header 'authorization: Bearer sesame' 2>refusal || fail "a call needs no token"
grep -q 'needs a token' refusal || fail "the refusal is unclear: $(cat refusal)"
