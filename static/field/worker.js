// The service worker: keeps one release of the app's own files, so that it opens with no network.
// The server defines RELEASE before it imports this. Nobody's data passes through here.

const PREFIX = "gatewatch-field-";
const CACHE = PREFIX + RELEASE.id;

async function install() {
  const cache = await caches.open(CACHE);
  await cache.addAll(RELEASE.files.map((path) => new Request(path, { cache: "no-cache" })));
}

async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await clients.claim();
}

async function answer(request, path) {
  const kept = await caches.match(path, { cacheName: CACHE, ignoreVary: true }).catch(() => null);
  return kept ?? fetch(request);
}

addEventListener("install", (event) => event.waitUntil(install()));
addEventListener("activate", (event) => event.waitUntil(activate()));
// A new release waits until the inspector asks for it, or closes the app.
addEventListener("message", (event) => event.data === "take over" && skipWaiting());
addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  if (event.request.method === "GET" && origin === location.origin && RELEASE.files.includes(pathname)) {
    event.respondWith(answer(event.request, pathname));
  }
});
