// Installs the dependencies if they are missing and builds, so that one command works on a fresh clone.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";

const receipt = "node_modules/.package-lock.json";
const installed = existsSync(receipt) && statSync(receipt).mtimeMs >= statSync("package-lock.json").mtimeMs;
// `npm ci` builds too, through the `prepare` script. It would inherit the flag of `npm pack --dry-run`.
execSync(installed ? "npm run --silent build" : "npm ci --include=dev --no-dry-run --no-audit --no-fund", {
  stdio: ["ignore", 2, 2],
});
