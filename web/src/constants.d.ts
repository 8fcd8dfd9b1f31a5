// The build puts these in.

/** The file with the engine's module, gzipped. */
declare const ENGINE: string;
/** The source of a worker. It is kept in the page, so that a new worker needs no network. */
declare const WORKER: string;
declare const EXAMPLES: import("./examples").Examples;
