// The controls of a form. Each reports every keystroke and tap, so that there is no Save button to forget.

import { readNumber } from "../work/numbers.js";
import { element, uniqueId } from "./dom.js";

const [LONGEST_LINE, LONGEST_TEXT] = [200, 20_000];

function field(label, control, value, onChange, ...after) {
  Object.assign(control, { id: uniqueId(), value: value ?? "" });
  control.addEventListener("input", () => onChange(control.value));
  return Object.assign(element("div.field", element("label", { for: control.id }, label), control, after), { control });
}

export function lineField(label, value, onChange, attributes = {}) {
  return field(
    label,
    element("input", { maxlength: LONGEST_LINE, autocomplete: "off", ...attributes }),
    value,
    onChange,
  );
}

export function textField(label, value, onChange) {
  return field(label, element("textarea", { rows: 2, maxlength: LONGEST_TEXT }), value, onChange);
}

// `options` are [value, text] pairs.
export function selectField(label, options, value, onChange) {
  const select = element(
    "select",
    options.map(([code, text]) => element("option", { value: code }, text)),
  );
  return field(label, select, value, (chosen) => onChange(chosen || undefined));
}

// A text box, because type="number" reports "1,5" as empty in some browsers. `range` gives [low, high].
export function numberField(label, value, onChange, range = () => undefined) {
  const message = element("p.error", { id: uniqueId(), "aria-live": "polite" });
  const attributes = { inputmode: "decimal", autocomplete: "off", maxlength: 30, "aria-describedby": message.id };
  const made = field(label, element("input", attributes), value, onChange, message);
  made.check = () => {
    message.textContent = readNumber(made.control.value, range()).error ?? "";
    made.control.setAttribute("aria-invalid", Boolean(message.textContent));
  };
  made.control.addEventListener("change", made.check);
  made.control.addEventListener("input", () => message.textContent && made.check());
  made.check();
  return made;
}

// A large card around a real radio button or tick box, which gives it the keyboard and the screen reader.
export function card({ type = "radio", name, value, checked, onchange }, ...content) {
  const input = element("input", { type, name, value, checked, onchange });
  return Object.assign(element("label.choice", input, element("span.face", ...content)), { input });
}

// One of several. `options` are [value, text] pairs.
export function choiceField(legend, options, value, onChange) {
  const name = uniqueId();
  const cards = options.map(([code, text]) =>
    card({ name, checked: code === value, onchange: () => onChange(code) }, text),
  );
  return element("fieldset.panel", element("legend", legend), element("div.choices.across", cards));
}
