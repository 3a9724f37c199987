/** A symmetric matrix whose row i is stored from column `first[i]` to the diagonal, with its LDLᵀ factors in place. */
export class BandMatrix {
  readonly values: Float64Array;
  /** Entry (i, j), for j ≤ i, is `values[offsets[i] + j]`. */
  readonly offsets: Int32Array;
  private readonly inversePivots: Float64Array;

  constructor(private readonly first: Int32Array) {
    this.offsets = new Int32Array(first.length);
    this.inversePivots = new Float64Array(first.length);
    let size = 0;
    for (let i = 0; i < first.length; i++) {
      this.offsets[i] = size - first[i];
      size += i - first[i] + 1;
    }
    this.values = new Float64Array(size);
  }

  /** Returns the number of negative eigenvalues, or -1 if a pivot vanishes. */
  factor(): number {
    const { values, offsets, first, inversePivots } = this;
    let negative = 0;
    for (let i = 0; i < first.length; i++) {
      const row = offsets[i];
      const from = first[i];
      for (let j = from + 1; j < i; j++) {
        const other = offsets[j];
        let sum = values[row + j];
        for (let k = Math.max(from, first[j]); k < j; k++) sum -= values[row + k] * values[other + k];
        values[row + j] = sum;
      }
      let pivot = values[row + i];
      for (let j = from; j < i; j++) {
        const scaled = values[row + j] * inversePivots[j];
        pivot -= scaled * values[row + j];
        values[row + j] = scaled;
      }
      if (pivot === 0 || !Number.isFinite(pivot)) return -1;
      if (pivot < 0) negative++;
      inversePivots[i] = 1 / pivot;
    }
    return negative;
  }

  /** After `factor`, overwrites a right-hand side with the solution. */
  solve(vector: Float64Array): void {
    const { values, offsets, first, inversePivots } = this;
    for (let i = 0; i < first.length; i++) {
      const row = offsets[i];
      let sum = vector[i];
      for (let j = first[i]; j < i; j++) sum -= values[row + j] * vector[j];
      vector[i] = sum;
    }
    for (let i = 0; i < first.length; i++) vector[i] *= inversePivots[i];
    for (let i = first.length - 1; i > 0; i--) {
      const row = offsets[i];
      const value = vector[i];
      for (let j = first[i]; j < i; j++) vector[j] -= values[row + j] * value;
    }
  }
}
