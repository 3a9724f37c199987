/** What two spellings of a name or key have in common: no case, accents, spaces or punctuation. */
export function nameKey(name: string): string {
  const plain = name.normalize("NFKD").toLowerCase().replaceAll("ß", "ss");
  return plain.replace(/[^\p{L}\p{N}]/gu, "") || plain.trim();
}

/** A user's text within a message: short, and on one line. */
export function quoted(value: unknown): string {
  const text = String(value);
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}...` : text);
}

export function listed(names: readonly string[], most = 8): string {
  const rest = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).map(quoted).join(", ") + rest;
}
