// Starts the field app, and keeps the screen in step with the address and the data.

import { person } from "./device/contact.js";
import { install } from "./device/installation.js";
import { load } from "./device/store.js";
import { on } from "./events.js";
import { sync } from "./link/sync.js";
import { fill } from "./parts/dom.js";
import { drawFrame, drawState } from "./parts/frame.js";
import { screenAt } from "./routes.js";

const CLICK_MILLISECONDS = 100; // from a finger lifting to its click

const holder = document.getElementById("screen");
let screen, leaving, shownTo, pressing, overdue;

function draw() {
  leaving?.abort();
  leaving = new AbortController();
  screen = screenAt(location.hash, leaving.signal);
  [shownTo, overdue] = [person()?.key, false];
  document.title = `${screen.title} · Gatewatch`;
  fill(holder, screen.content);
  drawFrame();
}

function arrive() {
  draw();
  scrollTo(0, 0);
  Object.assign(holder.querySelector("h1"), { tabIndex: -1 }).focus({ preventScroll: true });
}

// New data must not pull a card or a field from under the inspector's hands, nor the file picker from the camera.
function redraw() {
  overdue = pressing;
  if (overdue) return;
  const { activeElement } = document;
  const typing = activeElement?.matches("textarea, select, input:not([type=radio], [type=checkbox])");
  if (shownTo === person()?.key && (typing || holder.querySelector("dialog, video"))) return;
  const controls = () => [...holder.querySelectorAll("h1, a, button, input, summary")];
  const [position, top] = [controls().indexOf(activeElement), scrollY];
  draw();
  scrollTo(0, top);
  if (position === 0) controls()[0].tabIndex = -1;
  controls()[position]?.focus({ preventScroll: true });
}

function release() {
  pressing = false;
  if (overdue) redraw();
}

await load();
on("data", redraw);
on("status", () => {
  drawFrame();
  screen.onStatus?.();
});
on("saving", drawState);
addEventListener("hashchange", arrive);
addEventListener("pointerdown", () => (pressing = true));
for (const name of ["pointerup", "pointercancel"])
  addEventListener(name, () => setTimeout(release, CLICK_MILLISECONDS));
addEventListener("online", sync);
addEventListener("offline", sync);
document.addEventListener("visibilitychange", () => document.hidden || load().then(sync));
draw();
install();
sync();
