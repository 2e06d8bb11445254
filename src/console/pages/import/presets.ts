// The mappings of earlier imports, which this browser keeps, and the defaults that the registry suggests.
import { get, post } from "../../api/client";
import { escapePattern } from "../../api/entries";
import type { Entry, Inspection, Page } from "../../api/types";
import { readStored, writeStored } from "../../lib/browser";
import type { ImportTarget, Mapping, ReadOptions } from "./mapping";

const MOST_KEPT = 100;

export interface Preset {
  /** Of the file as it reads when nothing is said. */
  shape: string;
  stem: string;
  reading: ReadOptions;
  headings: string;
  mapping: Mapping;
}

export function headingsOf({ columns }: Inspection): string {
  return JSON.stringify(columns.map(({ heading }) => heading));
}

/** Next month's file usually differs in its date alone. */
export function stemOf(fileName: string): string {
  return fileName.toLowerCase().replace(/\.\w+$|\P{L}/gu, "");
}

function presets(): Preset[] {
  return readStored<Preset[]>("mappings") ?? [];
}

export function savePreset(preset: Preset): void {
  const isOther = ({ shape, mapping }: Preset) =>
    shape !== preset.shape || mapping.home.source !== preset.mapping.home.source;
  writeStored("mappings", [preset, ...presets().filter(isOther)].slice(0, MOST_KEPT));
}

/** The latest first, and before them one for a file of that name. */
export function presetsFor(shape: string, stem: string): Preset[] {
  const fitting = presets().filter((preset) => preset.shape === shape);
  return fitting.sort((one, other) => Number(other.stem === stem) - Number(one.stem === stem));
}

/** Two systems' lists may have the same headings, so a file is taken for a system's only if that knows its rows. */
export async function isOfSameSystem({ mapping: { home, uses } }: Preset, { rows }: Inspection): Promise<boolean> {
  const index = uses.findIndex(({ role }) => role === "IDInSource");
  const id = rows.flatMap(({ cells }) => cells[index] || []).filter((cell) => !/\p{Cc}/u.test(cell));
  if (!home.source || id.length === 0) return false;
  return (await post<Page<unknown>>("resolve", { id, source: home.source })).items.length > 0;
}

/** Where a system's entries are filed; with none named, any entries. */
export async function locationOf(source?: string): Promise<ImportTarget> {
  const [entry] = (await get<Page<Entry>>("entries", { source: escapePattern(source), limit: 1 })).items;
  return entry ? { registry: entry.registry, category: entry.category, category_source: entry.category_source } : {};
}
