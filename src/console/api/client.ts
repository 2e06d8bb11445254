// Requests to the gateway. Every failure is thrown as a Problem.
import { createStore } from "../lib/store";
import type { ProblemDetails } from "./types";

export type Query = Record<string, string | number | boolean | string[] | null | undefined>;

const NO_RESPONSE = 0;
const HTTP_UNAUTHORIZED = 401;
const HTTP_FORBIDDEN = 403;
const HTTP_BAD_GATEWAY = 502;
const HTTP_UNAVAILABLE = 503;

export class Problem extends Error {
  constructor(readonly details: ProblemDetails) {
    super(details.detail);
  }

  get isUnavailable(): boolean {
    return [NO_RESPONSE, HTTP_BAD_GATEWAY, HTTP_UNAVAILABLE].includes(this.details.status);
  }

  get isForbidden(): boolean {
    return this.details.status === HTTP_FORBIDDEN;
  }
}

export function asProblem(error: unknown): Problem {
  return error instanceof Problem ? error : new Problem({ status: 500, detail: String(error) });
}

/** Who is logged in. `isValid` turns false when the gateway no longer takes the cookie. */
export const login = createStore<{ user: string | null; isValid: boolean }>({ user: null, isValid: false });

/** Counts this page's writes, so that whatever shows the registry reads it again. */
export const revision = createStore(0);

export function refresh(): void {
  revision.set(revision.get() + 1);
}

export function encodeQuery(query: Query): string {
  const parts = new URLSearchParams();
  for (const [name, given] of Object.entries(query))
    for (const value of Array.isArray(given) ? given : [given])
      if (value || value === 0) parts.append(name, String(value));
  const text = parts.toString();
  return text && `?${text}`;
}

function noResponse(): Problem {
  return new Problem({ status: NO_RESPONSE, detail: "The gateway does not answer." });
}

/** A proxy's own error page is no problem document. */
async function problemOf(response: Response): Promise<Problem> {
  const details = (await response.json().catch(() => null)) as ProblemDetails | null;
  return new Problem(details ?? { status: response.status, detail: `The server answered ${response.status}.` });
}

export async function request(route: string, query: Query, init: RequestInit = {}): Promise<Response> {
  const headers = { ...init.headers, "X-Requested-With": "cirbus" };
  const response = await fetch(`api/v1/${route}${encodeQuery(query)}`, { ...init, headers }).catch(() => {
    throw noResponse();
  });
  if (response.status === HTTP_UNAUTHORIZED) login.set({ ...login.get(), isValid: false });
  if (!response.ok) throw await problemOf(response);
  return response;
}

export async function call<Result>(route: string, query: Query, init?: RequestInit): Promise<Result> {
  const response = await request(route, query, init);
  return (await response.json().catch(() => {
    throw noResponse();
  })) as Result;
}

export function get<Result>(route: string, query: Query = {}, signal?: AbortSignal): Promise<Result> {
  return call(route, query, { signal });
}

/** For what has a body and changes nothing. */
export function post<Result>(route: string, body: object, signal?: AbortSignal, method = "POST"): Promise<Result> {
  const headers = { "Content-Type": "application/json" };
  return call(route, {}, { method, headers, body: JSON.stringify(body), signal });
}

export function write<Result>(route: string, body: object, method = "POST"): Promise<Result> {
  return post<Result>(route, body, undefined, method).finally(refresh);
}

async function* linesOf(body: ReadableStream<Uint8Array>): AsyncGenerator<string> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const { value } = await reader.read().catch(() => ({ value: undefined }));
    if (value === undefined) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop() ?? "";
    yield* lines;
  }
}

/** Hands on a job's events as they come, and returns the result of its last. */
export async function runJob<Event, Result>(
  route: string,
  query: Query,
  init: RequestInit,
  onEvent: (event: Event) => void,
): Promise<Result> {
  const { body } = await request(route, query, init);
  for await (const line of body ? linesOf(body) : []) {
    const event = JSON.parse(line) as { event: string; result: Result; problem: ProblemDetails };
    if (event.event === "done") return event.result;
    if (event.event === "problem") throw new Problem(event.problem);
    onEvent(event as Event);
  }
  throw noResponse();
}
