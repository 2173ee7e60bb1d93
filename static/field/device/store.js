// What the device holds. A change shows at once in memory and joins a queue of writes, which it leaves only when it
// is on disk. So work that cannot be saved can still be sent or exported, and is saved as soon as there is room.

import { emit } from "../events.js";
import { transact } from "./database.js";

const RETRY_MILLISECONDS = 5000;

export const held = { facts: new Map(), packs: new Map(), entries: new Map() };
export const storage = { failure: null };

const queue = [];
const otherTabs = globalThis.BroadcastChannel && new BroadcastChannel("gatewatch-field");
let writing = null;
let changeCount = 0;
let behind = true; // the disk may hold what memory does not
let retry;

export const unsaved = () => queue.length > 0;

export function put(store, row) {
  held[store]?.set(row.id, row);
  supersede({ store, id: row.id, row, work: (rows) => rows.put(row) });
}

export function remove(store, id) {
  held[store]?.delete(id);
  supersede({ store, id, row: undefined, work: (rows) => rows.delete(id) });
}

// For the stores that are too large for memory.
export async function read(store, id) {
  const waiting = queue.findLast((write) => write.store === store && write.id === id);
  return waiting ? waiting.row : transact(store, "readonly", (rows) => rows.get(id));
}

export const keys = (store) => transact(store, "readonly", (rows) => rows.getAllKeys());

// Change part of a row. The change is made again on the stored copy, since the camera app opens each label in a new
// tab and two tabs must not overwrite each other. `target` may name another row for it, given the stored one.
export function amend(store, row, change, target = (stored) => stored) {
  change(row);
  held[store].set(row.id, row);
  const work = (rows) => {
    rows.get(row.id).onsuccess = ({ target: { result: stored } }) => {
      const changed = stored ? target(stored) : row;
      if (stored) change(changed);
      behind ||= changed.id !== row.id;
      rows.put(changed);
    };
  };
  enqueue({ store, id: row.id, work });
}

function supersede(write) {
  queue.splice(0, queue.length, ...queue.filter(({ store, id }) => store !== write.store || id !== write.id));
  enqueue(write);
}

function enqueue(write) {
  changeCount += 1;
  queue.push(write);
  save();
  emit("saving");
}

// Resolves when every write has been tried.
export function save() {
  writing ??= Promise.resolve().then(drain);
  return writing;
}

async function drain() {
  const stuck = new Set(); // a row's writes stay in order, but one row that does not fit holds up no other
  const keyOf = (write) => `${write.store} ${write.id}`;
  let failure = null;
  for (let write; (write = queue.find((each) => !stuck.has(keyOf(each))));) {
    try {
      await transact(write.store, "readwrite", write.work);
      if (queue.includes(write)) queue.splice(queue.indexOf(write), 1);
    } catch (error) {
      stuck.add(keyOf(write));
      failure = error;
    }
  }
  writing = null;
  otherTabs?.postMessage("changed");
  report(queue.length ? failure : null);
  if (behind) await load();
}

function report(failure) {
  storage.failure = failure;
  clearTimeout(retry);
  if (failure) retry = setTimeout(save, RETRY_MILLISECONDS);
  emit("status");
}

// Read the disk into memory, unless memory is ahead of it. Rows keep their identity, since screens hold them.
export async function load() {
  behind = true;
  if (unsaved()) return;
  const [count, stores] = [changeCount, Object.keys(held)];
  let found;
  try {
    found = await Promise.all(stores.map((store) => transact(store, "readonly", (rows) => rows.getAll())));
  } catch (error) {
    return report(error);
  }
  if (count !== changeCount) return;
  behind = false;
  if (stores.map((store, index) => merge(held[store], found[index])).includes(true)) emit("data");
}

function merge(rows, stored) {
  const ids = new Set(stored.map((row) => row.id));
  const gone = [...rows.keys()].filter((id) => !ids.has(id));
  const changed = stored.filter((row) => JSON.stringify(row) !== JSON.stringify(rows.get(row.id)));
  for (const id of gone) rows.delete(id);
  for (const row of changed) rows.set(row.id, Object.assign(rows.get(row.id) ?? {}, row));
  return gone.length + changed.length > 0;
}

otherTabs?.addEventListener("message", () => document.hidden || load());
addEventListener("beforeunload", (event) => storage.failure && unsaved() && event.preventDefault());
