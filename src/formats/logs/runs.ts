import type { RecordedRow, Recording } from "../../calibration/recording.js";
import { DAY } from "../../model/clock.js";
import { quoted } from "../../model/names.js";
import { LIMITS, overLimit } from "../limits.js";
import type { Notes } from "../notes.js";

/** Gathers the rows of a file into its runs. A run whose time goes back fails alone. */
export class Runs {
  private readonly runs = new Map<string, { rows: RecordedRow[]; problem?: string }>();
  private count = 0;

  constructor(private readonly notes: Notes) {}

  /** `run` is "" if the file does not name it. A row with the time of the one before is a repeat. */
  add(run: string, row: RecordedRow, place: () => string): void {
    if (++this.count > LIMITS.rows) throw this.notes.error(overLimit(LIMITS.rows, "rows"));
    const own = this.runs.get(run) ?? { rows: [] };
    this.runs.set(run, own);
    const before = own.rows.at(-1)?.time ?? -Infinity;
    // A clock starts again at midnight.
    const time = row.time < before - DAY / 2 && row.time < DAY ? row.time + DAY : row.time;
    if (time > before) own.rows.push({ ...row, time });
    else if (time < before)
      own.problem ??= `${this.notes.file}: ${place()}: the time goes back; give each run its own file, or add a column "run"`;
  }

  /** Throws an `InputError` with the problems that were noted, or if there are no rows. */
  recordings(fullNotch?: number): Recording[] {
    const { notes } = this;
    notes.settle();
    if (this.runs.size === 0) throw notes.error("no row has a time");
    return [...this.runs].map(([run, own]) => ({
      name: run ? `${notes.file}, run ${quoted(run)}` : notes.file,
      ...own,
      fullNotch,
    }));
  }
}
