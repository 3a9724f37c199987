// The core is written in a subset of TypeScript, which the build translates to C. These are its few special words.

/** A whole number of 32 bits. `x | 0` makes one. */
export type Int = number;

type FieldsOf<Self> = { [Key in keyof Self as Self[Key] extends CallableFunction ? never : Key]: Self[Key] };

/** A record of the tables that has methods. It is built outside the core, and C reads it in place. */
export abstract class Fixed<Self> {
  constructor(fields: FieldsOf<Self>) {
    Object.assign(this, fields);
  }
}

/** So many zeros. C has no heap, so it keeps room for the second number, and its tables must ask for no more. */
export function numbers(count: Int, _most: Int): Float64Array {
  return new Float64Array(count);
}

/** Must come before a row of a timing point's tables, and the next, are read. C reads them packed, and leaves this out. */
export function unpackRows(tables: { readonly unpack?: (row: Int) => void }, row: Int): void {
  if (tables.unpack) tables.unpack(row);
}

/** A list of a fixed number of objects. */
export function repeated<Item>(count: Int, Kind: new () => Item): readonly Item[] {
  return Array.from({ length: count }, () => new Kind());
}
