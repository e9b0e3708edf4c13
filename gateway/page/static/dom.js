// Everything reaches the page as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Left alone when unchanged, so that a screen reader does not say it again.
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function setChildren(id, children) {
  const flat = (nodes) => [...nodes].map((node) => node.outerHTML).join("");
  if (flat(byId(id).children) !== flat(children)) byId(id).replaceChildren(...children);
}

// `label` tells a screen reader which of several like buttons this is.
export function button(text, label, onclick) {
  const made = element("button", "", text);
  made.setAttribute("aria-label", label);
  made.onclick = onclick;
  return made;
}

// A row of a list: its name, a word on its state, and lines below.
export function row(name, state, tone, ...lines) {
  const head = element("div", "head", element("b", "", name), element("b", tone, state));
  return element("li", "", head, ...lines.filter(Boolean).map((line) => element("p", "", line)));
}

let toastTimer;

export function toast(text) {
  setText("toast", text);
  byId("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 4000);
}
