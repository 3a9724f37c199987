import { readFile } from "node:fs/promises";
import type { FastifyInstance } from "fastify";
import { builtFile } from "../../src/simulation/threads/pool.js";

const FILES = [
  ["/", "index.html", "text/html"],
  ["/display.js", "display.js", "text/javascript"],
  ["/display.css", "display.css", "text/css"],
];

/** The page may load nothing from elsewhere, and run no script but its own. */
const POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'";

/** Adds the cab display's built files to the server. */
export async function serveDisplay(app: FastifyInstance): Promise<void> {
  for (const [url, file, type] of FILES) {
    const body = await readFile(builtFile(`app/display/${file}`));
    app.get(url, { config: { open: true } }, (_, reply) => {
      reply.type(`${type}; charset=utf-8`);
      reply.headers({
        "content-security-policy": POLICY,
        "x-content-type-options": "nosniff",
        "cache-control": "no-cache",
      });
      return body;
    });
  }
}
