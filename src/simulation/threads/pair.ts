/** Performs one task, on the helper or else on the calling thread, and never rejects. */
type Waiting = (onHelper: boolean) => Promise<void>;

/** So many tasks keep the helper busy while the calling thread is, and cannot give it more. */
export const HELPER_TASKS = 3;

/** Shares tasks between the calling thread and one helper. A third thread would only have to compile the same code again. */
export class Pair {
  private readonly waiting: Waiting[] = [];
  /** How many tasks the helper may have at once: none until it has started. */
  private room = 0;
  private sent = 0;
  private busy = false;

  /** If the helper cannot start, the calling thread does all the work. */
  constructor(started: Promise<unknown>) {
    started.then(
      () => {
        this.room = HELPER_TASKS;
        this.dispatch();
      },
      () => {},
    );
  }

  run<Result>(perform: (onHelper: boolean) => Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.push((onHelper) => perform(onHelper).then(resolve, reject));
      this.dispatch();
    });
  }

  /** Forgets the tasks that have not begun. */
  clear(): void {
    this.waiting.length = 0;
  }

  private dispatch(): void {
    if (this.busy || this.waiting.length === 0) return;
    this.busy = true;
    // The helper's replies come in first, and all the tasks that the caller has ready.
    setImmediate(async () => {
      const own = this.waiting.shift();
      this.feedHelper();
      await own?.(false);
      this.busy = false;
      this.dispatch();
    });
  }

  /** The last task goes to whichever is free first. */
  private feedHelper(): void {
    while (this.sent < this.room && this.waiting.length > this.sent) {
      this.sent++;
      void (this.waiting.shift() as Waiting)(true).then(() => this.sent--);
    }
  }
}
