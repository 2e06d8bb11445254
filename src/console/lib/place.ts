// Where the user is. It is all in the URL's fragment, so that a proxy can put the console under any path.
import { encodeQuery, type Query } from "../api/client";
import { keyOf } from "../api/entries";
import type { Key } from "../api/types";
import { createStore, useStore } from "./store";

export type Parameters = Record<string, string | undefined>;

export interface Place {
  page: string;
  parameters: Parameters;
}

function currentPlace(): Place {
  const [, page = "", query = ""] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

const place = createStore(currentPlace());
addEventListener("hashchange", () => place.set(currentPlace()));

export function usePlace(): Place {
  return useStore(place);
}

export function hrefOf(page: string, query: Query = {}): string {
  return `#/${page}${encodeQuery(query)}`;
}

export function thingHref(key: Key, asOf?: string | number): string {
  return hrefOf("thing", { ...keyOf(key), as_of: asOf });
}

export function go(href: string, how: "pushState" | "replaceState" = "pushState"): void {
  history[how](null, "", href);
  place.set(currentPlace());
}

/** Changes some parameters of this page. Typing replaces the last step, so that Back skips its letters. */
export function adjust(changes: Query, how?: "replaceState"): void {
  const { page, parameters } = place.get();
  go(hrefOf(page, { ...parameters, ...changes }), how);
}
