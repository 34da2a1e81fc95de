"""Usage: check_openapi.py URL SCHEMA SOURCE_FOLDER"""

import json
import re
import sys
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

from jsonschema import Draft4Validator as Validator

url, source = sys.argv[1], Path(sys.argv[3])
document = json.load(urlopen(url + "/openapi.json"))
Validator(json.loads(Path(sys.argv[2]).read_text())).validate(document)

rpcs = re.findall(r"rpc (\w+)", (source / "proto/coterie/v1/coterie.proto").read_text())
assert list(document["paths"]) == ["/coterie.v1.Coterie/" + name for name in rpcs]
schemas = document["components"]["schemas"]
assert set(re.findall(r'"#/components/schemas/([\w.]+)"', json.dumps(document))) == set(schemas)
assert schemas["FindFacetsRequest"]["properties"]["max_facets"]["description"] == (
    "The most facets to return. Default 12; 1 to 100."
)
for name, schema in schemas.items():
    Validator.check_schema(schema)
    assert schema["description"], name
    assert name == "Error" or all(
        field["description"] for field in schema.get("properties", {}).values()
    ), name
    # So that below, a field that the document lacks is a failure.
    schema["additionalProperties"] = False


def check(value: Any, described: dict[str, Any]) -> None:
    schema = described["content"]["application/json"]["schema"]
    Validator({**schema, "components": document["components"]}).validate(value)


rows = (source / "tests/released/format-3-answers.tsv").read_text().splitlines()
outcomes = []
for name, request in [row.split("\t")[:2] for row in rows] + [(name, "{}") for name in rpcs]:
    path = "/coterie.v1.Coterie/" + name
    operation = document["paths"][path]["post"]
    check(json.loads(request), operation["requestBody"])
    call = Request(url + path, request.encode(), {"Content-Type": "application/json"})
    try:
        outcome, answer = "200", json.load(urlopen(call))
    except HTTPError as error:
        outcome, answer = "default", json.load(error)
    check(answer, operation["responses"][outcome])
    outcomes.append(outcome)
assert outcomes.count("200") > len(rows) and "default" in outcomes
