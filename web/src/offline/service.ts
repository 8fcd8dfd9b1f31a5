// Keeps the page's files, so that it opens without a network. With one, a newer build wins.

declare const FILES: string[];
declare const VERSION: string;

const scope = self as unknown as ServiceWorkerGlobalScope;
// Other pages of the same host have caches of their own.
const prefix = `resolvent ${scope.registration.scope} `;
const cache = prefix + VERSION;

scope.addEventListener("install", (event) => {
  const kept = caches.open(cache).then((files) => files.addAll(FILES));
  event.waitUntil(kept.then(() => scope.skipWaiting()));
});

scope.addEventListener("activate", (event) => {
  const isOld = (name: string) => name.startsWith(prefix) && name !== cache;
  const dropped = caches
    .keys()
    .then((all) => Promise.all(all.filter(isOld).map((name) => caches.delete(name))));
  event.waitUntil(dropped.then(() => scope.clients.claim()));
});

scope.addEventListener("fetch", (event) => {
  const kept = (request: RequestInfo) => caches.match(request, { cacheName: cache });
  const { request } = event;
  event.respondWith(
    request.mode === "navigate"
      ? fetch(request).catch(async () => (await kept("./")) ?? Response.error())
      : kept(request).then((response) => response ?? fetch(request)),
  );
});

export {};
