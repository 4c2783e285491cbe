// Calls to the JSON API. A failure is an Error with the server's message and its `status`.

import { address, withQuery } from "./address.js";

async function call(path, options) {
  let response;
  try {
    response = await fetch(address(`/api/${path}`), options);
  } catch {
    throw new Error("The review server does not answer. Start it with `kbgraph up`, then try again.");
  }
  if (response.status === 204) return null;
  const body = await response.json().catch(() => null);
  if (response.ok && body) return body;
  const message = body?.detail ?? `The server failed with status ${response.status}. Its log says why.`;
  throw Object.assign(new Error(message), { status: response.status });
}

export const get = (path, query = {}) => call(withQuery(path, query));

export const post = (path, body = {}, options = {}) =>
  call(path, {
    method: "POST",
    headers: { "Content-Type": "application/json", "X-Requested-With": "kbgraph" },
    body: JSON.stringify(body),
    ...options,
  });
