// A client that knows nothing of Qollapse but the code generated from protos/:
//   protoc -I protos --es_out=generated --es_opt=import_extension=js protos/qollapse/v1/*.proto
// Usage: node client.mjs grpc|connect URL
import { createClient } from "@connectrpc/connect";
import { createConnectTransport, createGrpcTransport } from "@connectrpc/connect-node";
import { GeneratorService } from "./generated/qollapse/v1/generator_pb.js";

const [protocol, baseUrl] = process.argv.slice(2);
const transport =
  protocol === "grpc"
    ? createGrpcTransport({ baseUrl })
    : createConnectTransport({ baseUrl, httpVersion: "1.1", useBinaryFormat: false });
const client = createClient(GeneratorService, transport);

const request = {
  model: { source: { case: "preset", value: "pipes" } },
  region: { size: [6, 4] },
  seed: 7,
};

const { content } = await client.generate(request);

const sampled = [];
for await (const { event } of client.sample({ ...request, count: 3 })) {
  sampled.push(event.value.cells);
}

const refusal = await client
  .generate({ ...request, region: { size: [0, 4] } })
  .catch((error) => error.rawMessage);

console.log(JSON.stringify({ generated: content.cells, sampled, refusal }));
