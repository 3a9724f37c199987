import { stat } from "node:fs/promises";
import { join } from "node:path";
import { InputError } from "../../src/model/errors.js";
import { INDEX } from "../files/job-folder.js";
import { loadTrips, type Trip, type Trips } from "../files/trips.js";
import { Refusal } from "./limits.js";

/** The trips of a served folder that a job has written. They are read again whenever its index changes. */
export class TripIndex {
  private loaded: { version: string; trips: Promise<Trips> } | undefined = undefined;

  constructor(private readonly folder: string) {}

  async list(date?: string): Promise<Trip[]> {
    return (await this.trips()).list(date);
  }

  async find(trip: string, date?: string, entry?: string): Promise<Trip> {
    const trips = await this.trips();
    // A bad date is bad input, and not an unknown trip.
    if (date !== undefined) trips.list(date);
    try {
      return trips.find(trip, date, entry);
    } catch (error) {
      throw error instanceof InputError ? new Refusal(404, error.message) : error;
    }
  }

  private async trips(): Promise<Trips> {
    const status = await stat(join(this.folder, INDEX)).catch(() => undefined);
    if (!status) throw new Refusal(404, `the folder has no ${INDEX} from a job, so it knows no trips`);
    const version = String([status.ino, status.size, status.mtimeMs]);
    if (this.loaded?.version !== version) this.loaded = { version, trips: loadTrips(this.folder) };
    return this.loaded.trips;
  }
}
