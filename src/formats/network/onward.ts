// What a train owes to the one that forms it, on a network.
import { entry } from "../../numerics/maps.js";
import { endOf, partAt, type RoutePart } from "../../signalling/layout.js";
import type { ListedTrain } from "../line/services.js";
import type { Network } from "./network.js";

/** Stock that arrives at a junction stands short of it, so the train that it becomes takes the switches and crossings. */
export function overJunctions(trains: readonly ListedTrain[], network: Network): ListedTrain[] {
  const byName = new Map(trains.map(({ service }) => [service.name, service]));
  const known = new Map<RoutePart, Map<string, RoutePart[]>>();
  return trains.map((train) => {
    const { route, scenario, turnRound, portionsFrom = [] } = train.service;
    if (!route || scenario.journey.points[0].position > 0) return train;
    const crosses = [turnRound?.from ?? [], portionsFrom].flat().flatMap((name) => {
      const arriving = byName.get(name);
      if (!arriving) return [];
      const { position } = arriving.scenario.journey.points.slice(-1)[0];
      const part = partAt(arriving, position, true);
      return endOf(part) === position ? network.crossesBetween(part, route[0]) : [];
    });
    if (crosses.length === 0) return train;
    // Trains that share a route share the work that is done for it.
    const routes = entry(known, route[0], () => new Map());
    const crossing = entry(routes, String(crosses), () =>
      route.with(0, { ...route[0], crosses: [...new Set(crosses)] }),
    );
    return { ...train, service: { ...train.service, route: crossing } };
  });
}
