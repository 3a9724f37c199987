/** A map, or a weak one. */
interface Keyed<Key, Value> {
  has(key: Key): boolean;
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The value under a key, which is made and kept the first time that it is asked for. */
export function entry<Key, Value>(map: Keyed<Key, Value>, key: NoInfer<Key>, make: () => NoInfer<Value>): Value {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as Value;
}

/** Returns the length of the list. */
export function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): number {
  return entry(lists, key, () => []).push(value);
}
