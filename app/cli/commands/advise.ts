import type { Command } from "commander";
import { standardOutput, warn } from "../output.js";

export function register(program: Command): void {
  program
    .command("advise")
    .description("full advice for one run: states and changes in, advice out, as JSON lines")
    .argument("<tables>", "a table file")
    .option("--no-learn", "never learn new tables in the background")
    .addHelpText(
      "after",
      `
Lines on standard input:
  {"positionM": 12000, "speedKmh": 126, "timeS": 486}
  {"timeS": 490}                                           in a gap in the fixes
  {"points": [{"positionM": 48500, "latestS": 1800}]}
  {"restrictions": [{"fromM": 20000, "toM": 21000, "speedKmh": 60}]}`,
    )
    .action(async (file: string, { learn }: { learn: boolean }) => {
      const [{ loadTables }, { adviseLines }] = await Promise.all([
        import("../../files/tables-file.js"),
        import("../../service/lines.js"),
      ]);
      await adviseLines(await loadTables(file), process.stdin, standardOutput, { learn, onWarning: warn });
    });
}
