import { LARGEST_MAGNITUDE, withCommas } from "../numerics/numerals.js";

/** What a file may hold. docs/reference/limits.md states each. */
export const LIMITS = {
  fileBytes: 128e6,
  yamlBytes: 32e6,
  unpackedBytes: 256e6,
  archiveEntries: 10_000,
  rows: 2_000_000,
  columns: 1000,
  /** Cells of a table, values of a JSON or YAML file with its aliases expanded, or elements of an XML file. */
  values: 10_000_000,
  lineLength: 100_000,
  nesting: 64,
  magnitude: LARGEST_MAGNITUDE,
  repeatedElements: 200_000,
  trackLength: 20_000_000,
  timingPoints: 5000,
  restrictions: 10_000,
  curvePoints: 10_000,
  vehicles: 2000,
  limitsAtOnePlace: 200,
  /** Of one SFERA segment profile or journey profile in a file. */
  versions: 100,
  /** Of a railML network. */
  tracksAtNode: 100,
  routeSteps: 500_000,
} as const;

export function overLimit(limit: number, what: string): string {
  return `more than ${withCommas(limit)} ${what}, which is the limit`;
}
