import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";

export interface Readings {
  runs(): number;
  tables(): number;
  unreadableTables(): number;
}

export class Metrics {
  readonly registry = new Registry();
  readonly answers: Histogram<"route" | "status">;
  readonly relearnt: Counter<"outcome">;
  readonly expired: Counter;

  constructor(readings: Readings) {
    const registers = [this.registry];
    collectDefaultMetrics({ register: this.registry });
    this.answers = new Histogram({
      name: "coastline_answer_seconds",
      help: "The time taken to answer a request, or a message on a stream",
      labelNames: ["route", "status"],
      buckets: [0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 1],
      registers,
    });
    this.relearnt = new Counter({
      name: "coastline_relearnt_total",
      help: "Tables learnt in the background",
      labelNames: ["outcome"],
      registers,
    });
    this.expired = new Counter({ name: "coastline_runs_expired_total", help: "Runs ended for being idle", registers });
    for (const [name, help, read] of [
      ["coastline_runs", "Live runs", readings.runs],
      ["coastline_tables", "Table files in use", readings.tables],
      ["coastline_tables_unreadable", "Table files that could not be read", readings.unreadableTables],
    ] as const) {
      const gauge: Gauge = new Gauge({ name, help, registers, collect: () => gauge.set(read()) });
    }
  }
}
