import type { AdviceJson, Frame } from "../../src/onboard/advisory/wire.js";
import { drawDial } from "./dial.js";
import { byId, notify, setText } from "./dom.js";
import { drawLineAhead } from "./line-ahead.js";
import { ACTIONS, type Action, actionOf, clock, distance, duration, pointName, punctuality } from "./words.js";

/** The bar of the countdown empties over this many seconds. */
const COUNTDOWN = 30;

let action: Action | undefined;
let last: Parameters<typeof drawLineAhead> | undefined;

new ResizeObserver(() => last && drawLineAhead(...last)).observe(byId("ahead"));

export function showFrame(frame: Frame, former?: Frame["plan"]): void {
  const { advice, journey } = frame;
  notify();
  byId("cab").hidden = false;
  action = advice.arrived ? "arrived" : advice.waitS > 0 ? "wait" : actionOf(advice, action);
  byId("now").dataset.action = action;
  setText("symbol", ACTIONS[action].symbol);
  setText("regime", ACTIONS[action].word);
  setText("target", action === "wait" ? duration(advice.waitS) : targetOf(action, advice.shownSpeedKmh));
  setText("clock", clock(advice.timeS, journey.clockS));
  setText(
    "flags",
    advice.fixAgeS > 0 ? `No fix for ${duration(advice.fixAgeS)}` : advice.provisional ? "Provisional plan" : "",
  );
  setText("energy", `${advice.wheelKWhToGo.toFixed(advice.wheelKWhToGo < 100 ? 1 : 0)} kWh to go`);
  showNextChange(advice);
  showNextPoint(advice, journey.clockS);
  drawDial(frame, action);
  last = [frame, former];
  drawLineAhead(frame, former);
}

function targetOf(action: Action, speedKmh: number): string {
  if (action === "coast" || action === "arrived") return "";
  return speedKmh === 0 ? "to stop" : `${action === "hold" ? "" : "to "}${speedKmh.toFixed(0)}`;
}

function showNextChange({ nextChange: next, waitS, arrived }: AdviceJson): void {
  const coming = next && actionOf(next, "hold");
  byId("next").dataset.action = coming ?? "";
  if (next && coming) {
    const what = waitS > 0 ? "Depart" : `${ACTIONS[coming].word} ${targetOf(coming, next.shownSpeedKmh)}`.trim();
    setText("next-regime", `${ACTIONS[coming].symbol} ${what}`);
  } else setText("next-regime", arrived ? "End of the journey" : "No further change");
  setText("countdown", !next ? "" : next.timeToGoS > 0 ? `in ${duration(next.timeToGoS)}` : "soon");
  setText("next-distance", next?.distanceM ? distance(next.distanceM) : "");
  byId("next-bar").style.width = `${100 * Math.min(1, (next?.timeToGoS ?? 0) / COUNTDOWN)}%`;
}

function showNextPoint({ nextPoint: point, arrived }: AdviceJson, clockS: number | undefined): void {
  const { earliestS, latestS, expectedS, delayS, chance } = point;
  const at = (time: number): string => clock(time, clockS);
  const from = earliestS === undefined || earliestS === latestS ? "" : at(earliestS);
  const due = latestS === undefined ? from && `not before ${from}` : `due ${from && `${from}–`}${at(latestS)}`;
  const expected = expectedS === null ? "" : `${arrived ? "arrived" : "expected"} ${at(expectedS)}`;
  byId("point").dataset.action = delayS === 0 ? "coast" : delayS !== null && delayS < 0 ? "brake" : "limit";
  setText("point-name", pointName(point));
  setText("delay", punctuality(delayS));
  setText("point-times", [distance(point.distanceM), due, expected].filter(Boolean).join(" · "));
  const share = chance > 0.99 ? "> 99" : chance < 0.01 ? "< 1" : (100 * chance).toFixed(0);
  setText("chance", arrived ? "" : `chance ${share}%`);
}
