/** The index of the last row at or before `position`, or -1. Rows are sorted by position. */
export function rowAt(rows: readonly { readonly position: number }[], position: number): number {
  let [low, high] = [-1, rows.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (rows[middle].position <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The index i of the interval from `edges[i]` to `edges[i + 1]` that holds `value`; the end intervals extend outwards. */
export function intervalAt(edges: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = edges.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
