// What every page does: menus, charts, progress, confirmations and the focus after a form is redrawn.

const POLL_MILLISECONDS = 700;

export async function drawCharts(within = document) {
  const holders = within.querySelectorAll("[data-chart]");
  if (!holders.length) return;
  const { mount } = await import("./chart/chart.js");
  for (const holder of holders) mount(holder, JSON.parse(holder.dataset.chart));
}

// An element with data-poll asks that address for {done, progress, message}, and reloads the page when it is done.
async function poll(holder) {
  try {
    const response = await fetch(holder.dataset.poll, { cache: "no-store" });
    if (response.redirected) return location.reload(); // signed out
    const state = await response.json();
    if (state.done) return location.reload();
    const [bar, message] = ["progress", "[data-message]"].map((selector) => holder.querySelector(selector));
    if (bar && state.progress !== undefined) bar.value = state.progress;
    if (message && state.message && message.textContent !== state.message) message.textContent = state.message;
  } catch {
    // The server is away for a moment; ask again.
  }
  setTimeout(poll, POLL_MILLISECONDS, holder);
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll(".menu[open]")) menu.open = menu.contains(except);
}

document.addEventListener("click", (event) => closeMenus(event.target));
document.addEventListener("keydown", (event) => event.key === "Escape" && closeMenus(null));
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

const wanted = document.querySelector("[data-focus]");
if (wanted) {
  (wanted.querySelector("input:not([type=hidden]), select, textarea, button") ?? wanted).focus({ preventScroll: true });
  wanted.scrollIntoView({ block: "center" });
}
for (const holder of document.querySelectorAll("[data-poll]")) setTimeout(poll, POLL_MILLISECONDS, holder);
drawCharts();
