import { pathToFileURL } from "node:url";
import { vi } from "vitest";
import { standardOutput } from "../../app/cli/output.js";
import { CLI } from "./cli.js";

let runs = 0;

/**
 * As `coastline`, but in this process, where the library and its solvers are already loaded and compiled. That is most
 * of the time of a short command. A test of the process itself, such as of its signals or pipes, must spawn one.
 */
export async function coastlineInProcess(...args) {
  const [argv, listeners] = [process.argv, standardOutput.listeners("error")];
  const spies = [standardOutput, process.stderr].map((stream) => vi.spyOn(stream, "write").mockReturnValue(true));
  try {
    process.argv = [process.execPath, CLI, ...args.map(String)];
    // A new query makes Node run the entry again.
    await import(`${pathToFileURL(CLI).href}?run=${runs++}`);
    const [stdout, stderr] = spies.map((spy) => spy.mock.calls.map(([text]) => text).join(""));
    return { status: process.exitCode ?? 0, stdout, stderr, json: () => JSON.parse(stdout) };
  } finally {
    for (const spy of spies) spy.mockRestore();
    for (const listener of standardOutput.listeners("error"))
      if (!listeners.includes(listener)) standardOutput.off("error", listener);
    [process.argv, process.exitCode] = [argv, undefined];
  }
}
