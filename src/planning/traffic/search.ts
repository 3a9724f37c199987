import type { Master } from "./master.js";
import { allOrders, alternativesTo, chooseOrders, insertTrains, isCheaper, reinsertTrains } from "./orders.js";
import { improveRuns } from "./pricing.js";
import { realise } from "./realise.js";
import type { Solution } from "./solution.js";

/** Up to this many trains, all orders are chosen at once. */
const FEW_TRAINS = 6;
const MOST_ALTERNATIVES = 8;
const MOST_PASSES = 3;
/** Up to this many orders, each one is given runs of its own, unless it is this many seconds from possible or this many times too dear. */
const FEW_ORDERS = 64;
const HOPELESS_S = 120;
const HOPELESS_FACTOR = 3;
/** Among many trains, a pass is worth repeating only if it saved this share of the cost. */
const WORTH_A_PASS = 0.02;

/** Chooses orders and runs in turn. The best plan has breaches if no valid one was found. */
export function search(master: Master): Solution {
  const { trains } = master.fleet;
  const few = trains.length <= FEW_TRAINS;
  const tried: Solution[] = [];
  const cheapest = (): Solution => tried.reduce((a, b) => (b.cost < a.cost ? b : a));
  const hasTime = (): boolean => master.secondsLeft() > 0 || cheapest().breaches.length > 0;
  const consider = ({ orders }: Solution): void => {
    if (tried.some((other) => master.encounters.every((each) => other.orders.get(each) === orders.get(each)))) return;
    tried.push(improveRuns(master, { trains, orders }, tried.length > 0 ? cheapest().cost : Infinity));
  };

  consider(few ? chooseOrders(master, { trains, orders: new Map(), isFree: () => true }) : insertTrains(master));
  for (let pass = 0, before = Infinity; pass < MOST_PASSES && hasTime() && isCheaper(cheapest().cost, before); pass++) {
    const best = cheapest();
    before = best.cost - (few ? 0 : WORTH_A_PASS * Math.abs(best.cost));
    // The runs so far were found for these orders, so other orders look dearer than they are until they get their own.
    const others = few ? alternativesTo(master, best).slice(0, MOST_ALTERNATIVES) : [reinsertTrains(master, best)];
    for (const other of others) if (hasTime()) consider(other);
  }

  // Some orders work only with runs that no other has asked for, such as slowing down to meet without a stop.
  for (const orders of few ? allOrders(master, cheapest(), FEW_ORDERS) : []) {
    if (!hasTime()) break;
    const other = master.settle({ trains, orders });
    const { breaches, cost } = other;
    const hopeful =
      breaches.length > 0
        ? breaches.every(({ seconds }) => seconds < HOPELESS_S)
        : cost < HOPELESS_FACTOR * Math.abs(cheapest().cost);
    if (hopeful) consider(other);
  }

  let plan: Solution | undefined;
  for (const relaxed of tried.sort((a, b) => a.cost - b.cost)) {
    if (plan && (!isCheaper(relaxed.cost, plan.cost) || (plan.breaches.length === 0 && master.secondsLeft() <= 0)))
      break;
    const real = relaxed.breaches.length > 0 ? relaxed : realise(master, relaxed);
    if (!plan || real.cost < plan.cost) plan = real;
  }
  return plan as Solution;
}
