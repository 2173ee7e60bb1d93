// Opens and closes the fault tree's branches in place. Without this script, the same links load the page again.

const figure = document.querySelector(".tree");
const view = figure.querySelector(".scroll");
const fit = figure.querySelector("[data-fit]");
let latest = 0;

function centre(symbol) {
  const [box, frame] = [symbol, view].map((each) => each.getBoundingClientRect());
  view.scrollLeft += box.left + box.width / 2 - (frame.left + frame.width / 2);
}

async function fold(link) {
  const address = new URL(link.getAttribute("href"), location);
  const turn = ++latest;
  figure.ariaBusy = "true";
  let drawing;
  try {
    const page = await (await fetch(address)).text();
    drawing = new DOMParser().parseFromString(page, "text/html").querySelector(".tree .scroll > svg");
  } catch {
    // Loading the page says what went wrong.
  }
  if (turn !== latest) return;
  if (!drawing) return location.assign(address);
  const stays = link.hasAttribute("aria-expanded") && link.getBoundingClientRect();
  view.replaceChildren(drawing);
  figure.ariaBusy = "false";
  history.replaceState(null, "", address);
  const symbol = view.querySelector(address.hash);
  if (!symbol) return;
  symbol.focus({ preventScroll: true });
  centre(symbol);
  // A gate keeps its height on the screen, so the eye need not look for it.
  if (stays) view.scrollTop += symbol.getBoundingClientRect().top - stays.top;
  symbol.scrollIntoView({ block: "nearest", inline: "nearest" });
}

figure.addEventListener("click", (event) => {
  const link = event.target.closest("[data-fold]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  fold(link);
});
view.addEventListener("keydown", (event) => {
  if (event.key !== " " || !event.target.hasAttribute("aria-expanded")) return;
  event.preventDefault();
  fold(event.target);
});
fit.addEventListener("click", () => {
  fit.ariaPressed = String(figure.classList.toggle("fitted"));
  centre(view.querySelector("#symbol-0"));
});
fit.hidden = false;
centre(view.querySelector(":target") ?? view.querySelector("#symbol-0"));
