// Usage: node connect_client.mjs URL ANSWERS, in a folder with api.binpb.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { createFileRegistry, fromBinary, fromJsonString } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { Code, createClient } from "@connectrpc/connect";
import { compressionGzip, createConnectTransport } from "@connectrpc/connect-node";

const [baseUrl, answers] = process.argv.slice(2);
const files = fromBinary(FileDescriptorSetSchema, readFileSync("api.binpb"));
const service = createFileRegistry(files).getService("coterie.v1.Coterie");
const connect = (options) =>
  createClient(
    service,
    createConnectTransport({
      baseUrl,
      httpVersion: "1.1",
      useBinaryFormat: false,
      jsonOptions: { ignoreUnknownFields: false },
      ...options,
    }),
  );
const client = connect();
const headers = { authorization: "Bearer sesame" };

const rows = readFileSync(answers, "utf8")
  .trim()
  .split("\n")
  .map((line) => line.split("\t"));
assert.ok(rows.length >= 10);
for (const [name, request] of rows) {
  const method = service.methods.find((each) => each.name === name);
  const response = await client[method.localName](fromJsonString(method.input, request), {
    headers,
  });
  assert.ok(response.indexVersion > 0, name);
}

const changes = [
  { row: { case: "item", value: { id: "z", name: "Zoë", attributes: { year: 1999 } } } },
];
const zipping = connect({ sendCompression: compressionGzip, compressMinBytes: 1 });
const { sequence } = await zipping.applyChanges({ changes }, { headers });
const { entities } = await client.lookup(
  { query: "Zoë", attributes: ["year"], minSequence: sequence },
  { headers, timeoutMs: 60_000 },
);
assert.deepEqual([entities[0].name, entities[0].attributes], ["Zoë", { year: 1999 }]);

await assert.rejects(client.lookup({ query: "a" }), { code: Code.Unauthenticated });
await assert.rejects(client.lookup({}, { headers }), { code: Code.InvalidArgument });
await assert.rejects(client.lookup({ query: "netallica" }, { headers }), {
  code: Code.NotFound,
  rawMessage: /Metallica/,
});
await assert.rejects(
  client.getIndexInfo({ minSequence: sequence + 1n }, { headers, timeoutMs: 100 }),
  { code: Code.DeadlineExceeded },
);
await assert.rejects(connect({ useBinaryFormat: true }).getIndexInfo({}, { headers }), {
  rawMessage: /application\/json/,
});
console.log(`${rows.length} questions were answered`);
