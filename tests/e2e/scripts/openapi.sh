#!/usr/bin/env bash
# /openapi.json is valid, and true of the server.
# shellcheck source=tests/e2e/scripts/common.sh
source "$(dirname "$0")/common.sh"
schema=/usr/share/openapi-specification/schemas/v3.0/schema.json
if [[ ! -f $schema ]] || ! /usr/bin/python3 -c 'import jsonschema'; then
  skip "deploy/install-packages.sh interop installs OpenAPI's schema, and a validator"
fi

serve "$source_dir/tests/released/format-3" --http-listen 127.0.0.1:0
/usr/bin/python3 "$scripts/check_openapi.py" "http://$http_address" $schema "$source_dir"
