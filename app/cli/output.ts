import { fstatSync, writeFileSync } from "node:fs";
import { Writable } from "node:stream";

/** Where standard output is a file, Node's own stream takes a short write for a whole one. This one fails. */
export const standardOutput: Writable = fstatSync(1).isFile()
  ? new Writable({
      write(chunk, _encoding, done): void {
        try {
          writeFileSync(1, chunk);
          done();
        } catch (error) {
          done(error as Error);
        }
      },
    })
  : process.stdout;

/** Prints a command's result: one JSON value with `--json`, else the lines for a person. */
export function printResult<Result>(
  result: Result,
  options: { json?: boolean },
  lines: (result: Result) => string[],
): void {
  standardOutput.write(`${options.json ? JSON.stringify(result, null, 2) : lines(result).join("\n")}\n`);
}

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

/** Shows one line that is rewritten in place, if standard error is a terminal. Call it with no text to clear the line. */
export function showProgress(text = ""): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}`);
}
