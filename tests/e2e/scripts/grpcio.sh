#!/usr/bin/env bash
# The manual's Python example works as it is printed.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
python=/usr/bin/python3
$python -c 'import grpc, google.protobuf' || skip "deploy/install-packages.sh interop installs grpcio"

serve "$source_dir/tests/released/format-1"
protoc -I "$source_dir/proto" --python_out=. "$source_dir"/proto/coterie/v1/*.proto
protoc -I "$source_dir/proto" --grpc_out=. --plugin=protoc-gen-grpc="$(command -v grpc_python_plugin)" \
  coterie/v1/coterie.proto
blocks_in docs/clients.md python | sed "s/127.0.0.1:50051/$COTERIE_SERVER/" >example.py
$python example.py | tee answer
grep -q bebop answer || fail "the example found no jazz"
