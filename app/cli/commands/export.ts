import { InputError } from "../../../src/model/errors.js";
import { command } from "../command.js";
import { common, flag, required } from "../flags.js";
import { TABLES_ARGUMENT, tablesFrom } from "../inputs.js";

export default command({
  description: "write the controller as C99, with the tables of one journey and a Makefile",
  argument: TABLES_ARGUMENT,
  flags: { out: required(flag("--out <folder>", "where the sources go")), ...common("force", "json") },
  async run({ out, force }, file) {
    const [tables, { exportController }] = await Promise.all([tablesFrom(file), import("../../files/export.js")]);
    const data = await exportController(tables, out, force).catch((error: unknown) => {
      throw error instanceof InputError && !error.message.startsWith(out)
        ? new InputError(`${file}: ${error.message}`)
        : error;
    });
    return {
      data,
      parts: [
        `The tables take ${Math.ceil(data.tableBytes / 1000)} kB. To build the replay program, run make in the folder.`,
      ],
      written: [out],
    };
  },
});
