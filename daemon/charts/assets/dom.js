// Elements are built from nodes and never from markup, so a name always stays text.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

function filled(element, attributes, children) {
  update(element, attributes);
  for (const child of children.flat()) if (child != null) element.append(child);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

export function update(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

/** Like `replaceChildren`, but those that stay are left alone and need no new styling. */
export function syncChildren(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

/** Leaves equal content alone, so that a reader can select and copy it on a live page. */
export function setContent(parent, element) {
  if (!element.isEqualNode(parent.firstChild)) parent.replaceChildren(element);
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
