// Making elements. Text is only ever added as text, so nothing that a user typed can become markup.

let lastId = 0;
export const uniqueId = () => `control-${++lastId}`;

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

// element("a.button.primary", {href}, "Next"). The attributes may be left out; "on…" ones are listeners.
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const made = document.createElement(tag);
  if (classes.length) made.className = classes.join(" ");
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) made.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) made.setAttribute(key, value === true ? "" : value);
  }
  made.append(...shown(children));
  return made;
}

export const fill = (parent, ...children) => parent.replaceChildren(...shown(children));

// Like `fill`, but leaves what is already right alone, so that it keeps the focus and is not read out again.
export function refill(parent, ...children) {
  const fresh = shown(children).map((child) => (child instanceof Node ? child : new Text(child)));
  const old = parent.childNodes;
  if (fresh.length !== old.length) return parent.replaceChildren(...fresh);
  fresh.forEach((node, index) => node.isEqualNode(old[index]) || old[index].replaceWith(node));
}

// For work that must not delay the frame that answers a tap.
export const afterNextFrame = (work) => requestAnimationFrame(() => requestAnimationFrame(work));

export const button = (text, onclick, kind = "") => element(`button${kind}`, { type: "button", onclick }, text);
export const linkButton = (text, href, kind = "") => element(`a.button${kind}`, { href }, text);
export const note = (tone, ...children) => element(`div.note.${tone}`, ...children);
export const badge = (tone, text) => element(`span.badge.${tone}`, text);
export const actions = (...children) => element("div.actions", ...children);
export const dock = (...children) => element("div.dock", ...children);
