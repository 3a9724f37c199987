import { InputError } from "../model/errors.js";

/** What the readers of one scenario have to say short of an error. */
export interface Findings {
  readonly warnings: Set<string>;
  /** Fields that have no effect. */
  readonly ignored: Set<string>;
}

const MOST_LINES = 50;

/** Collects what a reader finds in one file, so that every problem is listed at once. */
export class Notes {
  private readonly problems: string[] = [];
  private remarks = 0;

  constructor(
    readonly file: string,
    private readonly findings: Findings = { warnings: new Set(), ignored: new Set() },
  ) {}

  /** Records a problem and lets the reader go on to `settle`. */
  fail(problem: string): void {
    if (this.problems.length === MOST_LINES) throw this.error(`there are more problems than these ${MOST_LINES}`);
    this.problems.push(`${this.file}: ${problem}`);
  }

  /** The error for a problem that ends the reading, with all those before it. */
  error(problem: string): InputError {
    return new InputError([...this.problems, `${this.file}: ${problem}`].join("\n"));
  }

  settle(): void {
    if (this.problems.length > 0) throw new InputError(this.problems.join("\n"));
  }

  warn(message: string): void {
    const { warnings } = this.findings;
    if (warnings.has(`${this.file}: ${message}`) || ++this.remarks > MOST_LINES + 1) return;
    warnings.add(`${this.file}: ${this.remarks > MOST_LINES ? "there are more warnings than these" : message}`);
  }

  /** A field of the format that the model has no use for. */
  ignore(field: string): void {
    if (this.findings.ignored.size < 10 * MOST_LINES) this.findings.ignored.add(`${this.file}: ${field}`);
  }

  /** A field that is not of the format. It may be a misspelt one that matters, so every command warns of it. */
  unknown(field: string): void {
    this.ignore(field);
    this.warn(`${field} is not known, and is ignored`);
  }
}
