import { once } from "node:events";
import { onTestFinished } from "vitest";
import WebSocket from "ws";
import { serve } from "../../app/service/server.js";
import { railcar } from "../onboard/advisory/support.js";
import { learnt } from "../support/learnt.js";
import { stop } from "../support/scenarios.js";

/** A table file for 4 km, which take 193 s at the least. */
export async function tableFile(latest = 280, name = "Terminus") {
  return (await learnt(railcar([stop(0), stop(4000, { name, latest })]))).bytes;
}

/** A server on loopback, which closes with the test. */
export async function started(folder, options = {}) {
  const warnings = [];
  const { url, close } = await serve(folder, { port: 0, onWarning: (text) => warnings.push(text), ...options });
  onTestFinished(close);
  const call = async (method, path, body = undefined, headers = {}) => {
    const response = await fetch(url + path, {
      method,
      headers: { ...(body !== undefined && { "content-type": "application/json" }), ...headers },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    const json = response.headers.get("content-type")?.includes("json");
    return { status: response.status, headers: response.headers, body: json ? JSON.parse(text) : text };
  };
  const connect = async (path, ...rest) => {
    const socket = new WebSocket(url.replace("http", "ws") + path, ...rest);
    await once(socket, "open");
    const ask = async (message) => {
      socket.send(typeof message === "string" ? message : JSON.stringify(message));
      return JSON.parse((await once(socket, "message"))[0]);
    };
    return { socket, ask };
  };
  return { url, warnings, connect, call, get: call.bind(null, "GET"), post: call.bind(null, "POST") };
}

export const STATE = { positionM: 1000, speedKmh: 65, timeS: 75 };
export const PATIENCE = { timeout: 60_000, interval: 100 };
