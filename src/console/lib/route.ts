// The current page and its parameters. They are in the URL's fragment, so that a proxy can put the console under any path.
import { encodeQuery, type Query } from "../api/client";
import { keyOf } from "../api/entries";
import type { Key } from "../api/types";
import { createStore, useStore } from "./store";

export type RouteParameters = Record<string, string | undefined>;

export interface Route {
  page: string;
  parameters: RouteParameters;
}

function currentRoute(): Route {
  const [, page = "", query = ""] = /^#\/([^?]*)\??(.*)$/.exec(location.hash) ?? [];
  return { page, parameters: Object.fromEntries(new URLSearchParams(query)) };
}

const route = createStore(currentRoute());
addEventListener("hashchange", () => route.set(currentRoute()));

export function useRoute(): Route {
  return useStore(route);
}

export function hrefOf(page: string, query: Query = {}): string {
  return `#/${page}${encodeQuery(query)}`;
}

export function thingHref(key: Key, asOf?: string | number): string {
  return hrefOf("thing", { ...keyOf(key), as_of: asOf });
}

export function navigate(href: string, how: "pushState" | "replaceState" = "pushState"): void {
  history[how](null, "", href);
  route.set(currentRoute());
}

/** Changes some parameters of this page. Typing replaces the last step, so that Back skips its letters. */
export function updateParameters(changes: Query, how?: "replaceState"): void {
  const { page, parameters } = route.get();
  navigate(hrefOf(page, { ...parameters, ...changes }), how);
}
