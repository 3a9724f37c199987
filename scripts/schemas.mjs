// Writes schemas/ from the schemas that validate the native files.
import { writeFileSync } from "node:fs";
import { jsonSchemas } from "#built/src/formats/schemas.js";

for (const [name, schema] of Object.entries(jsonSchemas()))
  writeFileSync(new URL(`../schemas/${name}.schema.json`, import.meta.url), JSON.stringify(schema));
