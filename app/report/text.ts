/** Of the text in a chart, in pixels. */
export const LINE_HEIGHT = 14;

/** Without the control characters and lone surrogates that an SVG file may not hold. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]|[\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}

/** For the content of an element or a quoted attribute. */
export function escapeHtml(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function shorten(text: string, most: number): string {
  const characters = [...printable(text)];
  return characters.length > most ? `${characters.slice(0, most - 1).join("")}…` : characters.join("");
}

/** A generous guess in pixels, since no font is at hand where a chart is drawn. */
export function textWidth(text: string): number {
  return [...text].reduce((width, character) => width + (character > "\u2e7f" ? 12.5 : 6.8), 0);
}
