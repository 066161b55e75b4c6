// Requests to the server, with the token if it needs one.

import { byId } from "./dom.js";
import { parametersOf } from "./places.js";

const TOKEN = "lagen-token";
const RECONNECT_MS = 1000;
let asking = null;

export const graphPath = (name) => `graphs/${encodeURIComponent(name)}`;
export const isActive = (job) => job.state === "queued" || job.state === "running";
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export async function request(path, { method = "GET", query = {}, body, signal } = {}) {
  const url = `v1/${path}?${parametersOf(query)}`;
  for (;;) {
    const token = sessionStorage.getItem(TOKEN);
    const headers = token ? { Authorization: `Bearer ${token}` } : {};
    const response = await fetch(url, { method, headers, body, signal }).catch((error) => {
      throw signal?.aborted ? error : new Error("The server does not answer.");
    });
    if (response.ok) return response;
    if (response.status !== 401) throw refusal(await response.json().catch(() => response));
    if (token === sessionStorage.getItem(TOKEN)) await (asking ??= askForToken(token !== null));
  }
}

export async function get(path, query, signal) {
  const value = await (await request(path, { query, signal })).json();
  signal?.throwIfAborted();
  return value;
}

export const getBlob = async (path, query, signal) =>
  (await request(path, { query, signal })).blob();

export async function send(method, path, value) {
  const response = await request(path, { method, body: value && JSON.stringify(value) });
  return response.status === 204 ? null : response.json();
}

/** Return at least `wanted` items of a listing if it has them, and whether there are more. */
export async function list(path, wanted, query = {}, signal = undefined) {
  const items = [];
  let cursor = null;
  do {
    const page = await get(path, { ...query, limit: Math.min(wanted, 1000), cursor }, signal);
    items.push(...page.items);
    cursor = page.next;
  } while (cursor && items.length < wanted);
  return { items, hasMore: cursor !== null };
}

/** Yield a job on every change until it has ended, and outlast a restart of the server. */
export async function* watch(id, signal) {
  for (;;) {
    try {
      for await (const event of events(await request(`jobs/${id}/events`, { signal }))) {
        if (!event.state) throw refusal(event);
        yield event;
        if (!isActive(event)) return;
      }
    } catch (error) {
      if (signal.aborted || error.status < 500) throw error;
    }
    await pause(RECONNECT_MS);
  }
}

export function forgetToken() {
  sessionStorage.removeItem(TOKEN);
  location.reload();
}

// EventSource cannot send a token, so the stream is read by hand.
async function* events(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    const lines = (rest + part.value).split("\n");
    rest = lines.pop();
    yield* lines
      .filter((line) => line.startsWith("data:"))
      .map((line) => JSON.parse(line.slice(5)));
  }
}

function refusal({ status, detail }) {
  return Object.assign(new Error(detail ?? `The server answered with ${status}.`), { status });
}

function askForToken(wasRefused) {
  byId("token-refused").hidden = !wasRefused;
  byId("token").showModal();
  return new Promise((resolve) => {
    byId("token").onclose = () => {
      const secret = byId("secret");
      if (secret.checkValidity()) sessionStorage.setItem(TOKEN, secret.value.trim());
      secret.value = "";
      asking = null;
      resolve();
    };
  });
}
