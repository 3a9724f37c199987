import { type Carrier, Farm, threadCarrier } from "./farm.js";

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
  const carrier: Carrier =
    redis === undefined
      ? threadCarrier(threads)
      : await (await import("./queue-carrier.js")).QueueCarrier.open(redis, onNotice);
  try {
    return await work(new Farm(carrier));
  } finally {
    await carrier.close();
  }
}
