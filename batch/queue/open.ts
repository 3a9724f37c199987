import { Farm, type Transport, threadTransport } from "./farm.js";

export interface FarmOptions {
  /** Local threads: by default one for each core, up to eight. */
  readonly threads?: number;
  /** The URL of a Redis server. The work is then done by the workers that it serves, and not here. */
  readonly redis?: string;
  /** Is told of a lost connection, a wait for workers and the like. */
  readonly onNotice?: (message: string) => void;
}

export async function withFarm<Result>(options: FarmOptions, work: (farm: Farm) => Promise<Result>): Promise<Result> {
  const { threads, redis, onNotice = () => {} } = options;
  const transport: Transport =
    redis === undefined
      ? threadTransport(threads)
      : await (await import("./redis-transport.js")).RedisTransport.open(redis, onNotice);
  try {
    return await work(new Farm(transport));
  } finally {
    await transport.close();
  }
}
