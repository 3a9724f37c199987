// The trains that railML 2 says are run by one vehicle.
import { append } from "../../numerics/maps.js";
import { parseDate } from "../gtfs/calendar.js";
import type { Notes } from "../notes.js";
import { elementsAt, type XmlElement } from "../xml.js";
import { attribute } from "../xml-values.js";
import { Calendars, mayHold } from "./days.js";
import { allAt, idOf, inSequence, refsAt } from "./elements.js";
import { documentsIn } from "./network.js";

/**
 * By the id of a train: those that its vehicles run next, as a commercial train or a roster of that date has them. A
 * vehicle that is shunted or serviced between two trains has left its platform, and links none.
 */
export function readNextTrains(root: XmlElement, date: string | undefined, notes: Notes): Map<string, string[]> {
  const { documents } = documentsIn(root);
  const [timetables, calendars] = [allAt(documents, "timetable"), new Calendars(documents, notes)];
  const stepsOf = (owner: XmlElement, kind: string): string[][] =>
    inSequence(elementsAt(owner, `${kind}Sequence`), "sequence", notes).map((step) => refsAt(step, `${kind}Ref`));
  const trains = allAt(timetables, "trains", "train");
  const commercial = trains.filter((train) => attribute(train, "type") === "commercial");
  const running = commercial.length < trains.length ? trains.filter((train) => !commercial.includes(train)) : trains;
  const owners = new Map<string, string[]>();
  for (const train of running) for (const part of stepsOf(train, "trainPart").flat()) append(owners, part, idOf(train));

  const next = new Map<string, string[]>();
  const link = (steps: readonly (readonly string[])[]): void => {
    const own = steps.map((parts) => parts.flatMap((part) => owners.get(part) ?? part));
    own.slice(1).forEach((after, i) => {
      for (const from of own[i]) for (const to of after) if (from !== to) append(next, from, to);
    });
  };
  for (const train of commercial) link(stepsOf(train, "trainPart"));
  for (const roster of allAt(timetables, "rosterings", "rostering")) {
    const parts = new Map(elementsAt(roster, "blockParts", "blockPart").map((part) => [idOf(part), part]));
    const blocks = new Map(
      elementsAt(roster, "blocks", "block").map((block) => [
        idOf(block),
        stepsOf(block, "blockPart").map((ids) => ids.flatMap((id) => attribute(parts.get(id), "trainPartRef") ?? [])),
      ]),
    );
    const circulations = elementsAt(roster, "circulations", "circulation");
    if (circulations.length === 0) blocks.forEach(link);
    for (const each of circulations.filter((each) => mayHold(calendars.daysOf(each), date && parseDate(date)))) {
      const [steps = [], onward = []] = ["blockRef", "nextBlockRef"].map((ref) =>
        blocks.get(attribute(each, ref) ?? ""),
      );
      const days = attribute(each, "operatingPeriodRef");
      // Under another period, the next block is that of another day.
      link([...steps, ...((attribute(each, "nextOperatingPeriodRef") ?? days) === days ? onward.slice(0, 1) : [])]);
    }
  }
  return next;
}
