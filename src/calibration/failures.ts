import { InputError } from "../model/errors.js";

/** Is told why a log cannot be used. Without one, the first such log ends the work. */
export type OnFailure = ((error: InputError) => void) | undefined;

/** Passes an `InputError` on, and throws any other. */
export function failAlone(error: unknown, onFailure: OnFailure): [] {
  if (!onFailure || !(error instanceof InputError)) throw error;
  onFailure(error);
  return [];
}

export function eachAlone<Item, Result>(
  items: readonly Item[],
  onFailure: OnFailure,
  work: (item: Item) => Result[],
): Result[] {
  return items.flatMap((item) => {
    try {
      return work(item);
    } catch (error) {
      return failAlone(error, onFailure);
    }
  });
}
