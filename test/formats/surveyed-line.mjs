import seedrandom from "seedrandom";

/** CSV with a row every `step` metres: hills with up to 3‰ of noise in each row, and a new limit every 4 km. */
export function surveyedLine(length, step, seed = 1) {
  const random = seedrandom(String(seed));
  let [hill, limit] = [0, 0];
  const rows = Array.from({ length: length / step + 1 }, (_, i) => {
    hill = 0.98 * hill + 3 * (random() - 0.5);
    if ((i * step) % 4000 === 0 && i * step < length) limit = 80 + 20 * Math.floor(4 * random());
    return `${i * step},${limit},${(hill + 6 * (random() - 0.5)).toFixed(1)}\n`;
  });
  return `position (m),speed limit (km/h),gradient (permil)\n${rows.join("")}`;
}
