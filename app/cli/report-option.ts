import { InvalidArgumentError, Option } from "commander";

/** The only module of app/report that a command imports before it runs. */
export function reportOption(): Option {
  return new Option("--report <file.html>", "write a page of plots that needs no network").argParser((file) => {
    // In `simulate --report a.tables b.tables`, the page must not replace a table file.
    if (!/\.html?$/i.test(file)) throw new InvalidArgumentError("Its name must end in .html.");
    return file;
  });
}
