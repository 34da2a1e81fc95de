#!/usr/bin/env bash
# Connect's own JavaScript client calls the server, and so do the manual's examples with curl.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
cp -r "$source_dir/tests/released/format-3" index

serve index --http-listen 127.0.0.1:0
blocks_in docs/http.md sh | grep -v ^coterie-server | sed "s/127.0.0.1:8080/$http_address/" >examples.sh
bash -e examples.sh | tee answers
grep -q '"title":' answers || fail "the manual's example gave no facets"

[[ -d $tools/node_modules/@connectrpc ]] ||
  skip "tests/install-tools.sh installs Connect's client"
ln -s "$tools/node_modules" .
cp "$scripts/connect_client.mjs" .
protoc -I "$source_dir/proto" --include_imports --descriptor_set_out=api.binpb coterie/v1/coterie.proto
echo sesame >tokens
serve index --http-listen 127.0.0.1:0 --changes embedded --token-file tokens --write-token-file tokens
node connect_client.mjs "http://$http_address" "$source_dir/tests/released/format-3-answers.tsv"
