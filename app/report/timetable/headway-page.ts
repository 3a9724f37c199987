import { stairwayOf } from "../../../src/planning/capacity/blocking.js";
import { compress } from "../../../src/planning/capacity/compression.js";
import type { HeadwayStudy } from "../../../src/planning/capacity/headway.js";
import type { LineTimetable } from "../../../src/planning/timetable/timetable.js";
import { shiftPath } from "../../../src/planning/timetable/train-path.js";
import { percent } from "../columns.js";
import type { Chart, Report } from "../report.js";
import { headwayTables } from "./headway-text.js";
import { stairwayCharts } from "./stairway-chart.js";
import { fixed } from "./tables.js";

function compressedCharts({ cycle, signalling }: LineTimetable, { stairways }: HeadwayStudy): Chart[] {
  const compression = compress(stairways, cycle);
  if (!compression) return [];
  const pushed = stairways.map(({ service, path }, i) =>
    stairwayOf(service, shiftPath(path, compression.shifts[i]), signalling),
  );
  return stairwayCharts("Compressed", pushed, { cycle: compression.occupation }).map((chart) => ({
    ...chart,
    note: "The stairways are pushed together in their order and drawn twice. They touch in the critical blocks.",
  }));
}

export function headwayPage(timetable: LineTimetable, study: HeadwayStudy): Report {
  const { stairways, conflicts, headways, occupationS, occupationShare, simulation } = study;
  const [tightest] = headways.toSorted((a, b) => a.bufferS - b.bufferS);
  const figures = [
    { label: "Blocks in conflict", value: String(conflicts.length) },
    tightest && {
      label: "Least buffer",
      value: `${fixed(tightest.bufferS)} s`,
      note: `${tightest.leader}, then ${tightest.follower}`,
    },
    occupationS !== undefined && {
      label: "Occupation",
      value: `${fixed(occupationS)} s`,
      note: occupationShare === undefined ? undefined : `${percent(occupationShare, 1)} of the cycle`,
    },
    simulation && {
      label: "Runs with a conflict",
      value: percent(simulation.conflictShare),
      note: `of ${simulation.runs} simulated`,
    },
  ];
  return {
    title: "Blocking times and headways",
    subtitle: timetable.name,
    figures: figures.filter((figure) => !!figure),
    parts: [
      ...stairwayCharts("Blocking-time stairways", stairways, { cycle: timetable.cycle }),
      ...headwayTables(study),
      ...compressedCharts(timetable, study),
    ],
  };
}
