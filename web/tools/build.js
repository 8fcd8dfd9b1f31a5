// Bundles the page into dist/. `web/run` has made the engine's module and glue in generated/.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import { examples } from "./examples.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const hash = (bytes, encoding) => createHash("sha256").update(bytes).digest(encoding);

/** `constants` are declared in src/constants.d.ts. */
function bundle(entry, constants = {}) {
  const define = Object.fromEntries(
    Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]),
  );
  const settings = { bundle: true, minify: true, write: false, target: "es2022", charset: "utf8" };
  return buildSync({ entryPoints: [entry], ...settings, define }).outputFiles[0].text;
}

const files = new Map();
/** The name has a hash of the content, so that no cache mixes two builds. */
function add(stem, extension, content) {
  const name = `${stem}-${hash(content, "hex").slice(0, 10)}.${extension}`;
  files.set(name, content);
  return name;
}

const ENGINE = add("engine", "bin", readFileSync("generated/engine.xz"));
const constants = { ENGINE, WORKER: bundle("src/engine/worker.ts"), EXAMPLES: examples() };
const places = {
  ENGINE,
  SCRIPT: add("page", "js", bundle("src/main.ts", constants)),
  STYLE: add("page", "css", bundle("src/style/index.css")),
  // A worked solution is shown in a frame, and its own script is the only inline one that may run.
  STEPPER: hash(`\n${readFileSync("../src/explain/render/page.js", "utf8")}`, "base64"),
};
const page = readFileSync("src/index.html", "utf8").replace(/%([A-Z]+)%/g, (_, key) => places[key]);
const FILES = ["./", ...files.keys()];
files.set("index.html", page);
files.set("offline.js", bundle("src/offline/service.ts", { FILES, VERSION: hash(page, "hex") }));

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
for (const [name, content] of files) writeFileSync(`dist/${name}`, content);
console.log("The playground is in web/dist.");
