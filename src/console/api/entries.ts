// Entries and their groups.
import { get, post, type Query } from "./client";
import type { Entry, Equivalence, Key, Page, Property } from "./types";

export const REJECTED = "NotEquivalentEntryID";
export const POSSIBLE = "PossibleEquivalentEntryID";
const MOST_MEMBERS = 100;

export interface Thing {
  entry: Entry;
  /** The entry first, then the others that have its CIRID. */
  members: Entry[];
  hasMore: boolean;
  position: number;
}

export function keyOf({ source, id, registry, category, category_source }: Key): Key {
  return { source, id, registry, category, category_source };
}

export function keyText(key: Key): string {
  return [key.registry, key.category, key.category_source, key.source, key.id].join("\t");
}

/** As a pattern that matches only that text. */
export function escapePattern(text: string | null | undefined): string | undefined {
  return text?.replace(/[*?\\]/g, "\\$&");
}

function patternsFor(key: Key): Query {
  const parts = Object.entries(keyOf(key)) as [string, string | undefined][];
  return Object.fromEntries(parts.map(([name, text]) => [name, escapePattern(text)]));
}

/** Null if there is no such entry. */
export async function loadThing(key: Key, signal?: AbortSignal, asOf?: string): Promise<Thing | null> {
  const found = await get<Page<Entry>>("entries", { ...patternsFor(key), as_of: asOf, limit: 1 }, signal);
  const [entry] = found.items;
  if (!entry) return null;
  const query = { cirid: entry.cirid, as_of: asOf, limit: MOST_MEMBERS };
  const group = entry.cirid ? await get<Page<Entry>>("entries", query, signal) : found;
  const others = group.items.filter((member) => keyText(member) !== keyText(entry));
  return { entry, members: [entry, ...others], hasMore: !!entry.cirid && !!group.next, position: found.position };
}

/** By keyText, the other names of those keys that have any. */
export async function loadOtherNames(keys: Key[], query: Query, signal?: AbortSignal): Promise<Map<string, Key[]>> {
  const names = new Map<string, Key[]>();
  if (keys.length === 0) return names;
  const id = [...new Set(keys.map((key) => key.id))];
  for (const row of (await post<Page<Equivalence>>("resolve", { id, ...query }, signal)).items) {
    if (!row.other_source || !row.other_id) continue;
    if (!names.has(keyText(row))) names.set(keyText(row), []);
    names.get(keyText(row))?.push({ source: row.other_source, id: row.other_id });
  }
  return names;
}

/** The entries that the JSON of a REJECTED or POSSIBLE property names. Anything else names none. */
export function pointersIn(json: string | null | undefined): Key[] {
  try {
    const pointers = JSON.parse(json ?? "[]") as { SourceID: unknown; IDInSource: unknown }[];
    return pointers.map((pointer) => ({ source: String(pointer.SourceID), id: String(pointer.IDInSource) }));
  } catch {
    return [];
  }
}

export function labelOf(key: Key): string {
  return `${key.source} ${key.id}`;
}

export function propertyLabel(id: string): string {
  const known = { [REJECTED]: "Not the same as", [POSSIBLE]: "May be", ParentEntityID: "Parent" };
  return new Map(Object.entries(known)).get(id) ?? id;
}

export function valueText(property: string | undefined, value: string): string {
  const pointers = property === REJECTED || property === POSSIBLE ? pointersIn(value) : [];
  return pointers.length > 0 ? pointers.map(labelOf).join(", ") : value;
}

export function propertyText({ id, values }: Property): string {
  return values
    .map(({ key, value, unit }) => `${key ? `${key}=` : ""}${valueText(id, value)}${unit ? ` ${unit}` : ""}`)
    .join("; ");
}

export function descriptionOf(entry: Entry): string {
  return entry.descriptions.map(({ text }) => text).join("; ");
}

/** As an edit or an import names a property, whatever it is called. */
export function propertyHeading(id: string): string {
  return `property:${id.replace(/[%:=]/g, encodeURIComponent)}`;
}
