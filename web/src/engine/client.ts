// A worker with the engine. To stop it is to end it, so that takes no time, whatever it is doing.

import { unpack } from "../packing";
import type { Files, FromWorker, News, Questions, ToWorker } from "./protocol";

/** A worker never gives memory back, so one that has taken this much is replaced. */
const MAX_IDLE_BYTES = 64 << 20;

/** The question was stopped, or another took its place. */
export class Stopped extends Error {}

export type Listener = (news: News, seconds: number) => void;

const source = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));
let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  try {
    const bytes = new Uint8Array(await (await fetch(ENGINE)).arrayBuffer());
    return await WebAssembly.compile((await unpack(bytes, "xz", 1 << 30)) ?? bytes);
  } catch {
    compiled = undefined;
    throw new Error("The solver could not be loaded. Check your connection, and run it again.");
  }
}

export class Engine {
  #worker: Worker | undefined;
  #reject: ((error: Error) => void) | undefined;
  /** What the last answer took. */
  seconds = 0;

  get isBusy(): boolean {
    return this.#reject !== undefined;
  }

  ask<Ask extends keyof Questions>(
    files: Files,
    ask: Ask,
    details: Questions[Ask][0],
    hear?: Listener,
  ): Promise<Questions[Ask][1]> {
    this.stop();
    const request = JSON.stringify(
      { problem: files.problem, tables: files.tables, question: { ask, ...details } },
      (_, value) => (typeof value === "string" ? value.toWellFormed() : value),
    );
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      this.#worker ??= new Worker(source);
      const worker = this.#worker;
      worker.onerror = () => this.#end(new Error("The solver could not be started."));
      worker.onmessage = ({ data }: MessageEvent<FromWorker>) => {
        if ("news" in data) return hear?.(JSON.parse(data.news), data.seconds);
        if ("crash" in data) return this.#end(new Error(data.crash));
        this.#reject = undefined;
        this.seconds = data.seconds;
        if (data.bytes > MAX_IDLE_BYTES) this.#end(new Stopped());
        const { answer, error } = JSON.parse(data.reply);
        if (error === undefined) resolve(answer);
        else reject(new Error(error));
      };
      compiled ??= compile();
      compiled.then(
        (module) => worker.postMessage({ module, request } satisfies ToWorker),
        (error) => this.#reject === reject && this.#end(error),
      );
    });
  }

  stop() {
    if (this.isBusy) this.#end(new Stopped());
  }

  #end(reason: Error) {
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#reject?.(reason);
    [this.#worker, this.#reject] = [undefined, undefined];
  }
}
