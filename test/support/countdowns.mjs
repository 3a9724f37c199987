/**
 * Judges the countdowns of a log of advice, for the key `regime` or `action`. `kept` has one verdict for each countdown
 * from 5 to 30 s: whether the next change was the one named, within 2 s. `unannounced` lists the changes that the advice
 * before had not named.
 */
export function countdownsOf(log, key = "regime") {
  const nextOf = (advice) => (key === "regime" ? advice.nextChange : advice.nextAction);
  const changes = log.filter((advice, i) => i > 0 && advice[key] !== log[i - 1][key] && !advice.arrived);
  const kept = log.flatMap((advice) => {
    const next = nextOf(advice);
    if (!(next?.timeToGo >= 5 && next.timeToGo <= 30)) return [];
    const change = changes.find(({ time }) => time > advice.time);
    return change?.[key] === next.regime && Math.abs(change.time - advice.time - next.timeToGo) <= 2;
  });
  const unannounced = changes.filter((change) => {
    const next = nextOf(log[log.indexOf(change) - 1]);
    return !(next?.regime === change[key] && next.timeToGo <= 3);
  });
  return { kept, changes, unannounced };
}
