import { showFrame } from "./cab.js";
import { notify } from "./dom.js";

/** After this many ms without a frame, the advice is no longer shown. */
const STALE = 5000;
const RETRY = 2000;
const RUN_ENDED = 4410;

/** Follows a live run, through breaks in the connection, until the function returned is called. */
export function follow(id: string, token: string | null): () => void {
  const url = new URL(`runs/${encodeURIComponent(id)}/watch`, location.href);
  url.protocol = url.protocol.replace("http", "ws");
  const hex = Array.from(new TextEncoder().encode(token ?? ""), (byte) => byte.toString(16).padStart(2, "0")).join("");
  let socket: WebSocket;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const after = (delay: number, act: () => void): void => {
    clearTimeout(timer);
    timer = setTimeout(act, delay);
  };
  const connect = (): void => {
    socket = new WebSocket(url, token ? ["coastline", `token.${hex}`] : []);
    socket.onopen = () => notify(`Waiting for run ${id} to report.`);
    socket.onmessage = ({ data }) => {
      showFrame(JSON.parse(data));
      after(STALE, () => notify("No advice: the train has stopped reporting."));
    };
    socket.onclose = ({ code }) => {
      notify(code === RUN_ENDED ? `Run ${id} has ended.` : `No advice: run ${id} cannot be reached. Trying again.`);
      if (code === RUN_ENDED) clearTimeout(timer);
      else after(RETRY, connect);
    };
  };
  connect();
  return () => {
    clearTimeout(timer);
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
  };
}
