// Serves dist/ on this machine alone, as any static host would.
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";

const folder = new URL("../dist/", import.meta.url);
const TYPES = { html: "text/html; charset=utf-8", js: "text/javascript", css: "text/css" };

/** Resolves to the server once it listens. The page is under `path`, which ends in a slash. */
export function serve(port, path = "/") {
  const server = createServer((request, response) => {
    const wanted = request.url.split("?")[0].replace(/\/$/, "/index.html");
    const name = readdirSync(folder).find((file) => path + file === wanted);
    if (name === undefined) return response.writeHead(404).end();
    const type = TYPES[name.split(".").pop()] ?? "application/octet-stream";
    response.writeHead(200, { "Content-Type": type }).end(readFileSync(new URL(name, folder)));
  });
  return new Promise((resolve, reject) => {
    server.on("error", reject).listen(port, "127.0.0.1", () => resolve(server));
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const server = await serve(Number(process.env.PORT ?? 8000)).catch(() => serve(0));
  console.log(`Open http://localhost:${server.address().port}/`);
}
