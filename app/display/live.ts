import { showFrame } from "./cab.js";
import { notify } from "./dom.js";

/** After this many ms without a frame, the advice is no longer shown. */
const STALE = 5000;
const RETRY = 1000;
const RUN_ENDED = 4410;

/**
 * Follows the run of an id until the function returned is called: through breaks in the connection, and from one run to
 * the next. `liveIds` gives the server's runs, and throws in an outage.
 */
export function follow(id: string, token: string | null, liveIds: () => Promise<string[]>): () => void {
  const url = new URL(`runs/${encodeURIComponent(id)}/watch`, location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const hex = Array.from(new TextEncoder().encode(token ?? ""), (byte) => byte.toString(16).padStart(2, "0")).join("");
  let socket: WebSocket | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let [ended, stopped] = [false, false];
  const retry = (notice: string): void => {
    notify(notice);
    clearTimeout(timer);
    timer = setTimeout(look, RETRY);
  };
  const absent = (): string =>
    `${ended ? `Run ${id} has ended.` : `The server has no run ${id}.`} Waiting for it to start.`;
  // A browser does not say why a WebSocket was refused, so the list of runs is asked first.
  const look = async (): Promise<void> => {
    const found = await liveIds().catch((error: Error) => error);
    if (stopped) return;
    if (found instanceof Error) retry(`No advice. ${found.message}`);
    else if (found.includes(id)) connect();
    else retry(absent());
  };
  const connect = (): void => {
    socket = new WebSocket(url, token ? ["coastline", `token.${hex}`] : []);
    socket.onopen = () => notify(`Waiting for run ${id} to report.`);
    socket.onmessage = ({ data }) => {
      showFrame(JSON.parse(data));
      clearTimeout(timer);
      timer = setTimeout(() => notify("No advice: the train has stopped reporting."), STALE);
    };
    socket.onclose = ({ code }) => {
      ended = code === RUN_ENDED;
      retry(ended ? absent() : "No advice. The connection is broken; trying again.");
    };
  };
  void look();
  return () => {
    stopped = true;
    clearTimeout(timer);
    if (socket) socket.onopen = socket.onmessage = socket.onclose = null;
    socket?.close();
  };
}
