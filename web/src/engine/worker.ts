// Runs the engine away from the page, one question at a time.

import init, { ask, type InitOutput } from "../../generated/engine";
import type { FromWorker, ToWorker } from "./protocol";

let engine: InitOutput | undefined;

function send(message: FromWorker) {
  postMessage(message);
}

function cause(error: unknown): string {
  // A failed allocation is the one way in which the module traps without a message.
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) {
    return "The solver ran out of memory. The page allows it 1 GiB; the resolvent command can use more.";
  }
  return `The solver failed, which is a fault of ours: ${error instanceof Error ? error.message : error}`;
}

addEventListener("message", async ({ data }: MessageEvent<ToWorker>) => {
  try {
    engine ??= await init({ module_or_path: data.module });
    const start = performance.now();
    const seconds = () => (performance.now() - start) / 1000;
    const reply = ask(data.request, (news: string) => send({ news, seconds: seconds() }));
    send({ reply, seconds: seconds(), bytes: engine.memory.buffer.byteLength });
  } catch (error) {
    send({ crash: cause(error) });
  }
});
