// IndexedDB, with a connection that comes back when the browser closes it.

const NAME = "gatewatch-field";
const PATIENCE_MILLISECONDS = 15_000;

// One step for each version of the stored format. A device may skip releases, so steps are added and never changed.
const UPGRADES = [
  (database) => {
    for (const store of ["facts", "packs", "entries", "photos", "thumbnails"]) {
      database.createObjectStore(store, { keyPath: "id" });
    }
  },
];

let connection = null;

function connect() {
  connection ??= new Promise((resolve, reject) => {
    const request = indexedDB.open(NAME, UPGRADES.length);
    request.onupgradeneeded = ({ oldVersion }) => {
      for (const upgrade of UPGRADES.slice(oldVersion)) upgrade(request.result, request.transaction);
    };
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      request.result.onversionchange = () => request.result.close(); // or a newer release in another tab would hang
      resolve(request.result);
    };
  });
  return connection;
}

async function attempt(store, mode, work) {
  const transaction = (await connect()).transaction(store, mode, { durability: "strict" });
  return new Promise((resolve, reject) => {
    transaction.oncomplete = () => resolve(request?.result);
    transaction.onabort = () => reject(transaction.error ?? new Error("The storage gave up."));
    const request = work(transaction.objectStore(store));
  });
}

// Safari can leave a request unanswered for ever, which must show as a failure too.
function inTime(promise) {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, PATIENCE_MILLISECONDS, new Error("The storage does not answer."));
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

// Resolves once the transaction is on disk, with the result of the request that `work` returns.
export async function transact(store, mode, work) {
  try {
    return await inTime(attempt(store, mode, work));
  } catch {
    connection?.then((database) => database.close()).catch(() => {});
    connection = null;
    return inTime(attempt(store, mode, work));
  }
}
