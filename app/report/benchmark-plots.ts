import type { PolicyReportOptions, withBenchmarks } from "./policy-report.js";
import type { Part } from "./report.js";

/** The plots of a policy beside the benchmarks. Their runs are driven, and their modules loaded, only for a page. */
export function benchmarkPlots(options: PolicyReportOptions, ...studied: Parameters<typeof withBenchmarks>): Part {
  return async () => {
    const { policyPlots, withBenchmarks } = await import("./policy-report.js");
    return policyPlots(withBenchmarks(...studied), options);
  };
}
