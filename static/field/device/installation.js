// Keeping the app's own files on the device, and moving to a new release.

import { emit } from "../events.js";
import { save, unsaved } from "./store.js";

// `offline` is "forbidden", "preparing", "ready" or "failed".
export const installation = { offline: "preparing", update: null, prompt: null };

let registration;

function set(changes) {
  Object.assign(installation, changes);
  emit("status");
}

function review() {
  const { active, installing, waiting } = registration;
  installing?.addEventListener("statechange", review);
  set({ offline: active ? "ready" : installing || waiting ? "preparing" : "failed", update: active && waiting });
}

export async function install() {
  if (!navigator.serviceWorker) return set({ offline: "forbidden" });
  let controlled = Boolean(navigator.serviceWorker.controller);
  if (controlled) set({ offline: "ready" });
  navigator.serviceWorker.addEventListener("controllerchange", async () => {
    if (controlled) await save().then(() => unsaved() || location.reload());
    controlled = true;
  });
  await checkForRelease();
}

export async function checkForRelease() {
  if (!navigator.serviceWorker) return;
  try {
    if (installation.offline === "ready" && registration) return void (await registration.update());
    registration = await navigator.serviceWorker.register("worker.js", { updateViaCache: "none" });
    registration.addEventListener("updatefound", review);
    review();
  } catch {
    if (installation.offline !== "ready") set({ offline: "failed" });
  }
}

export const takeUpdate = () => installation.update?.postMessage("take over");

addEventListener("beforeinstallprompt", (event) => set({ prompt: event }));
addEventListener("appinstalled", () => set({ prompt: null }));
