// Elements are built from nodes and never from markup, so a name always stays text.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat()) if (child != null) element.append(child);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

export function byId(id) {
  return document.getElementById(id);
}

export function button(text, title, action) {
  const element = html("button", { type: "button", title }, text);
  element.addEventListener("click", action);
  return element;
}

/** The children of a `dl` for [name, value, class?] entries. */
export function definitions(entries) {
  return entries.map(([name, value, tone = ""]) =>
    html("div", { class: tone }, html("dt", {}, name), html("dd", {}, value)),
  );
}

export function nothing(text) {
  return html("p", { class: "nothing" }, text);
}
