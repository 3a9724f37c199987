import type { AdviceJson, Frame } from "../../src/onboard/advisory/wire.js";
import { drawDial } from "./dial.js";
import { byId, notify, setText } from "./dom.js";
import { drawLineAhead } from "./line-ahead.js";
import {
  ACTIONS,
  type Action,
  actionOf,
  clock,
  distance,
  duration,
  pointName,
  punctuality,
  REGIME_ACTIONS,
} from "./words.js";

/** The bar of the countdown empties over this many seconds. */
const COUNTDOWN = 30;

let last: Parameters<typeof drawLineAhead> | undefined;

new ResizeObserver(() => last && drawLineAhead(...last)).observe(byId("ahead"));

/** Takes away all that the last source has shown. */
export function clearCab(): void {
  last = undefined;
  byId("cab").hidden = true;
  setText("clock", "");
  setText("flags", "");
}

export function showFrame(frame: Frame, former?: Frame["plan"]): void {
  const { advice, journey } = frame;
  const noFix = `No fix for ${duration(advice.fixAgeS)}`;
  notify(advice.stale ? `${noFix}. The advice is withdrawn.` : "");
  if (advice.stale) return;
  byId("cab").hidden = false;
  const action = actionOf(advice);
  byId("now").dataset.action = action;
  setText("symbol", ACTIONS[action].symbol);
  setText("regime", ACTIONS[action].word);
  setText("target", detailOf(action, advice));
  setText("clock", clock(advice.timeS, journey.clockS));
  const flags = [
    advice.fixAgeS > 0 && noFix,
    advice.timeRanBack && "Clock ran back",
    advice.command?.degraded && `Degraded: ${advice.command.degraded}`,
    advice.provisional && "Provisional plan",
  ];
  setText("flags", flags.filter(Boolean).join(" · "));
  setText(
    "permitted",
    advice.permittedKmh === undefined ? "" : `ETCS permits ${Math.floor(advice.permittedKmh + 0.01)}`,
  );
  setText("effort", advice.command ? effortOf(advice.command.effort) : "");
  byId("former").hidden = former === undefined;
  setText("energy", `${advice.wheelKWhToGo.toFixed(advice.wheelKWhToGo < 100 ? 1 : 0)} kWh to go`);
  showNextChange(advice);
  showNextPoint(advice, journey.clockS);
  drawDial(frame, action);
  last = [frame, former];
  drawLineAhead(frame, former);
}

function detailOf(action: Action, { waitS, drawUpM = 0, shownSpeedKmh }: AdviceJson): string {
  if (action === "held") return "at signal";
  if (action === "drawUp") return `${Math.max(1, Math.round(drawUpM))} m`;
  return action === "wait" ? duration(waitS) : targetOf(action, shownSpeedKmh);
}

function effortOf(effort: number): string {
  const share = Math.round(100 * Math.abs(effort));
  return `Controller: ${share === 0 ? "coasting" : `${effort > 0 ? "traction" : "brake"} ${share}%`}`;
}

function targetOf(action: Action, speedKmh: number): string {
  if (action === "coast" || action === "arrived") return "";
  return speedKmh === 0 ? "to stop" : `${action === "hold" ? "" : "to "}${speedKmh.toFixed(0)}`;
}

function showNextChange(advice: AdviceJson): void {
  const { waitS, arrived, held } = advice;
  const next = advice.drawUpM === undefined ? advice.nextAction : undefined;
  const coming = next && REGIME_ACTIONS[next.regime];
  byId("next").dataset.action = coming ?? "";
  if (next && coming) {
    const what = waitS > 0 ? "Depart" : `${ACTIONS[coming].word} ${targetOf(coming, next.shownSpeedKmh)}`.trim();
    setText("next-regime", `${ACTIONS[coming].symbol} ${what}`);
  } else setText("next-regime", held ? "Until it clears" : arrived ? "End of the journey" : "No further change");
  setText("countdown", !next ? "" : next.timeToGoS > 0 ? `in ${duration(next.timeToGoS)}` : "now");
  setText("next-distance", next?.distanceM ? distance(next.distanceM) : "");
  byId("next-bar").style.width = `${100 * Math.min(1, (next?.timeToGoS ?? 0) / COUNTDOWN)}%`;
}

function showNextPoint({ nextPoint: point, arrived }: AdviceJson, clockS: number | undefined): void {
  const { earliestS, latestS, expectedS, delayS, chance, atDanger } = point;
  const at = (time: number): string => clock(time, clockS);
  const from = earliestS === undefined || earliestS === latestS ? "" : at(earliestS);
  const due = latestS === undefined ? from && `not before ${from}` : `due ${from && `${from}–`}${at(latestS)}`;
  const expected = expectedS === null ? "" : `${arrived ? "arrived" : "expected"} ${at(expectedS)}`;
  byId("point").dataset.action = atDanger
    ? "limit"
    : delayS === 0
      ? "coast"
      : delayS !== null && delayS < 0
        ? "brake"
        : "limit";
  setText("point-name", pointName(point));
  setText("delay", atDanger ? "At danger" : punctuality(delayS));
  setText("point-times", [distance(point.distanceM), due, expected].filter(Boolean).join(" · "));
  const share = chance > 0.99 ? "> 99" : chance < 0.01 ? "< 1" : (100 * chance).toFixed(0);
  setText("chance", arrived || atDanger ? "" : `chance ${share}%`);
}
