// Conveniences of the set-up forms. Each form also works without them.

const control = (name) => document.getElementById(`f-${name}`);

// data-shown-when maps a field to the field that decides whether it shows, and the values for which it does.
function showWhatApplies(form) {
  for (const [name, [decider, values]] of Object.entries(JSON.parse(form.dataset.shownWhen))) {
    const holder = control(name)?.closest(".field, fieldset");
    if (holder) holder.hidden = !values.includes(control(decider).value) && !holder.querySelector(".error");
  }
}

// The hidden input tells the server that the fields already hold this part's values, and may have been edited since.
function fillFromLibrary(filled) {
  const pick = JSON.parse(filled.dataset.picks)[control("part").value];
  filled.value = control("part").value;
  if (!pick) return;
  const [life_years, shape, duty] = pick;
  const distribution = shape === 1 ? "exponential" : "weibull";
  for (const [name, value] of Object.entries({ life_years, shape, duty, distribution })) {
    control(name).value = value;
    const help = document.querySelector(`#n-${name} .help`);
    if (help) help.textContent = "Filled in from the library.";
  }
}

function offerNarrowing(list) {
  const search = Object.assign(document.createElement("input"), { type: "search", className: "narrowing" });
  search.placeholder = "Type to narrow the list";
  search.ariaLabel = `Narrow the list: ${list.closest("fieldset").querySelector("legend").textContent}`;
  search.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const label of list.children) {
      const text = label.textContent.toLowerCase();
      label.hidden = !label.control.checked && !words.every((word) => text.includes(word));
    }
  });
  list.before(search);
}

const filled = document.querySelector("[data-picks]");
control("part")?.addEventListener("change", () => fillFromLibrary(filled));
for (const form of document.querySelectorAll("[data-shown-when]")) {
  form.addEventListener("change", () => showWhatApplies(form));
  showWhatApplies(form);
}
document.querySelectorAll(".setup .ticks.many").forEach(offerNarrowing);
