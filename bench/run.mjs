// Runs every *.bench.mjs here, or those named: `npm run bench -- learn lookup`.
import { readdirSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";

const SUFFIX = ".bench.mjs";
const suites = readdirSync(new URL(".", import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites;
const unknown = chosen.find((name) => !suites.includes(name));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${suites.join(", ")}.`);
  process.exit(2);
}

console.log(`${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of chosen) {
  console.log(`\n${name}`);
  await import(`./${name}${SUFFIX}`);
}
