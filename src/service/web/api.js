// Calls the server.

import { askForKey, key } from "./key.js";

/** An error that the server sent. */
export class Problem extends Error {
  /** @param {{detail: string, code?: string, field?: string, line?: number, column?: number}} problem */
  constructor({ detail, code, field, line, column }) {
    // The user has not written the request, so the name of its field would say nothing.
    super(detail.replace(/^[a-z_.]+(\[\d+\])?: /, (start) => (start === `${field}: ` ? "" : start)));
    this.code = code;
    this.place = line && column ? { line, column } : undefined;
  }
}

/** Relative, so that the page works behind a proxy's prefix. @param {string[]} names @returns {string} */
export const path = (...names) => ["v1/graphs", ...names.map(encodeURIComponent)].join("/");

/**
 * The JSON that the server replies. Where it wants a key, or a better one, the user is asked.
 * @template T
 * @param {string} method
 * @param {string} address
 * @param {string | FormData} [body]
 * @param {AbortSignal} [signal]
 * @returns {Promise<T>}
 */
export async function call(method, address, body, signal) {
  for (let tries = 1; ; tries++) {
    const sent = key();
    const reply = await fetch(address, {
      method,
      body,
      signal,
      headers: sent ? { authorization: `Bearer ${sent}` } : {},
    }).catch((error) => {
      throw signal?.aborted ? error : new Problem({ detail: "The server cannot be reached." });
    });
    const text = await reply.text();
    signal?.throwIfAborted();
    if (reply.ok) return text ? JSON.parse(text) : /** @type {T} */ (null);
    // A map asks for many tiles at once, which a server's limits may hold back.
    const seconds = Number(reply.headers.get("retry-after"));
    if (seconds > 0 && seconds < 5 && tries < 4) {
      await pause(1000 * seconds);
      continue;
    }
    const isOurs = reply.headers.get("content-type") === "application/problem+json";
    const problem = new Problem(isOurs ? JSON.parse(text) : { detail: `The server says ${reply.status}.` });
    const wantsKey =
      problem.code === "unauthorized" || (problem.code === "forbidden" && problem.message.includes("admin key"));
    if (!wantsKey || !(await askForKey(sent ? problem.message : "Whoever runs it can give you one."))) throw problem;
  }
}

/** @template T @param {string} address @param {object} question @param {AbortSignal} [signal] @returns {Promise<T>} */
export const ask = (address, question, signal) => call("POST", address, JSON.stringify(question), signal);

/** By default the time between two looks at a build. @param {number} milliseconds @returns {Promise<void>} */
export const pause = (milliseconds = 150) => new Promise((resolve) => setTimeout(resolve, milliseconds));
