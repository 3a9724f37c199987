// Text goes into the page only as text nodes, so a name can never become markup.

export function byId<Kind extends Element = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Element as Kind;
}

export function setText(id: string, text: string): void {
  const element = byId(id);
  // A screen reader would repeat a text that is set again.
  if (element.textContent !== text) element.textContent = text;
}

export function shape(tag: string, attributes: Record<string, string | number>, text = ""): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** Shows a notice, or with no text takes it away. All that may be out of date is hidden meanwhile. */
export function notify(text = ""): void {
  setText("notice", text);
  byId("notice").hidden = text === "";
  byId("cab").classList.toggle("stale", text !== "");
  if (text !== "") setText("clock", "");
}
