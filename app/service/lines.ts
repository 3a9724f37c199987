import { once } from "node:events";
import type { Writable } from "node:stream";
import { InputError } from "../../src/model/errors.js";
import type { Tables } from "../../src/tables/tables.js";
import { DEFAULT_LIMITS } from "./limits.js";
import { LiveRun } from "./live-run.js";
import { errorJson } from "./messages.js";
import { startRelearner } from "./relearner.js";

const NEWLINE = 10;

/** Answers each JSON line of `input` with one line on `output`, until the input ends. */
export async function adviseLines(
  tables: Tables,
  input: AsyncIterable<Buffer>,
  output: Writable,
  { learn = true, onWarning }: { learn?: boolean; onWarning?: (message: string) => void } = {},
): Promise<void> {
  const { bodyBytes } = DEFAULT_LIMITS;
  const relearner = startRelearner(1);
  const run = new LiveRun(tables, {
    relearn: learn ? relearner.relearn : undefined,
    onLearnt: (error) => error && onWarning?.(`no new tables could be learnt: ${error}`),
  });
  let number = 0;
  try {
    for await (const line of linesOf(input, bodyBytes)) {
      number++;
      if (line === "") continue;
      const reply =
        line === undefined ? errorJson(new InputError(`the line is longer than ${bodyBytes} bytes`)) : run.answer(line);
      const text = JSON.stringify(reply.type === "error" ? { ...reply, line: number } : reply);
      if (!output.write(`${text}\n`)) await once(output, "drain");
    }
  } finally {
    run.close();
    await relearner.close();
  }
}

/** Trimmed lines. One that is too long comes as undefined, and is never held in memory, as readline would hold it. */
async function* linesOf(input: AsyncIterable<Buffer>, longest: number): AsyncGenerator<string | undefined> {
  let parts: Buffer[] = [];
  let length = 0;
  const finish = (): string | undefined => {
    const line = length > longest ? undefined : Buffer.concat(parts).toString().trim();
    [parts, length] = [[], 0];
    return line;
  };
  for await (const chunk of input) {
    for (let start = 0; start < chunk.length; ) {
      const end = chunk.indexOf(NEWLINE, start);
      const part = chunk.subarray(start, end < 0 ? undefined : end);
      length += part.length;
      if (length <= longest) parts.push(part);
      if (end < 0) break;
      yield finish();
      start = end + 1;
    }
  }
  if (length > 0) yield finish();
}
