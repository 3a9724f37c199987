import { dirname, isAbsolute, join } from "node:path";
import { isPresetName, type Uncertainty } from "../../src/model/uncertainty.js";
import { loadUncertainty, type ScenarioFiles } from "./load.js";

/** A path written in `listing`, a manifest or a study, is relative to it. Either slash will do. */
function beside(listing: string, path: string): string {
  const plain = path.replaceAll("\\", "/");
  return isAbsolute(plain) ? plain : join(dirname(listing), plain);
}

export function filesBeside<Files extends ScenarioFiles>(listing: string, files: Files): Files {
  const { track, train, journey } = files;
  return {
    ...files,
    track: beside(listing, track),
    train: beside(listing, train),
    journey: journey === undefined ? undefined : beside(listing, journey),
  };
}

export function lawBeside(listing: string, presetOrFile: string): Promise<Uncertainty> {
  return loadUncertainty(isPresetName(presetOrFile) ? presetOrFile : beside(listing, presetOrFile));
}
