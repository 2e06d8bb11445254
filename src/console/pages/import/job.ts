// One file on its way in. It goes on while other pages are visited.
import { asProblem, call, refresh, runJob, type Problem, type Query } from "../../api/client";
import type {
  ImportEvent,
  ImportResult,
  Inspection,
  Progress,
  RefusedRow,
  RowMessage,
  SyncItem,
} from "../../api/types";
import { updateStore, createStore } from "../../lib/store";
import { guessedMapping, queryOf, type Mapping, type ReadOptions } from "./mapping";
import { locationOf, headingsOf, isOfSameSystem, savePreset, presetsFor, stemOf, type Preset } from "./presets";

const MOST_LISTED = 200;

export interface Run {
  isPreview: boolean;
  isFinished: boolean;
  stop: () => void;
  progress?: Progress;
  result?: ImportResult;
  problem?: Problem;
  columns: string[];
  refused: RefusedRow[];
  warnings: RowMessage[];
  warningCount: number;
  /** The first of each action. */
  listed: Map<string, SyncItem[]>;
}

export interface Job {
  file?: File;
  isReading?: boolean;
  problem?: Problem;
  shape: string;
  sheets: string[];
  reading: ReadOptions;
  inspection?: Inspection;
  mapping?: Mapping;
  recalled?: "all" | "columns";
  run?: Run;
}

const blank: Job = { shape: "", sheets: [], reading: {} };
export const job = createStore(blank);

addEventListener("beforeunload", (event) => {
  const { run } = job.get();
  if (run && !run.isPreview && !run.isFinished) event.preventDefault();
});

function upload(file: File, signal?: AbortSignal): RequestInit {
  return { method: "POST", body: file, headers: { "Content-Type": "application/octet-stream" }, signal };
}

function inspect(file: File, reading: ReadOptions): Promise<Inspection> {
  return call("inspect", { ...reading, file_name: file.name }, upload(file));
}

/** A new system is filed with the others. */
async function freshMapping(inspection: Inspection): Promise<Mapping> {
  const mapping = guessedMapping(inspection);
  if (!mapping.home.registry || !mapping.home.category) return mapping;
  const [any, own] = await Promise.all([locationOf(), locationOf(mapping.home.source)]);
  return { ...mapping, home: { ...mapping.home, ...any, ...own } };
}

async function recalledMapping(file: File, inspection: Inspection, presets: Preset[]): Promise<Partial<Job>> {
  const fitting = presets.filter(({ headings }) => headings === headingsOf(inspection));
  for (const preset of fitting)
    if (preset.stem === stemOf(file.name) || (await isOfSameSystem(preset, inspection)))
      return { mapping: preset.mapping, recalled: "all" };
  const mapping = await freshMapping(inspection);
  if (!fitting[0] || fitting[0].mapping.mode === "cross-reference") return { mapping, recalled: undefined };
  return { mapping: { ...fitting[0].mapping, home: mapping.home, mode: "update" }, recalled: "columns" };
}

/** A sheet is named only where the workbook has several to choose from. */
function chooseSheet(wanted: string | undefined, sheets: string[], inspection: Inspection): string | undefined {
  if (sheets.length === 0) return undefined;
  if (wanted && sheets.includes(wanted)) return wanted;
  return inspection.sheet ?? undefined;
}

/** With no `given`, it is read as the last file of its shape was. */
async function inspectFile(file: File, given?: ReadOptions): Promise<Partial<Job>> {
  const first = await inspect(file, given ?? {});
  const { shape, sheets } = given && job.get().shape ? job.get() : { shape: headingsOf(first), sheets: first.sheets };
  const presets = presetsFor(shape, stemOf(file.name));
  const wanted = given ?? presets[0]?.reading ?? {};
  const reading = { ...wanted, sheet: chooseSheet(wanted.sheet, sheets, first) };
  const inspection = given || presets.length === 0 ? first : await inspect(file, reading);
  return { shape, sheets, reading, inspection, ...(await recalledMapping(file, inspection, presets)) };
}

export async function openFile(file: File, reading?: ReadOptions): Promise<void> {
  const { shape, sheets } = reading ? job.get() : blank;
  job.get().run?.stop();
  job.set({ file, shape, sheets, reading: reading ?? {}, isReading: true });
  const found = await inspectFile(file, reading).catch((error) => ({ problem: asProblem(error) }));
  if (job.get().file === file) updateStore(job, { ...found, isReading: false });
}

/** What a preview showed no longer holds. */
export function changeMapping(mapping: Mapping): void {
  job.get().run?.stop();
  updateStore(job, { mapping, run: undefined });
}

function recordEvent(run: Run, event: ImportEvent) {
  if (event.event === "progress") run.progress = event;
  else if (event.event === "reading") run.columns = event.columns;
  else if (event.event === "refused") run.refused.push(event);
  else if (event.event === "warning") {
    run.warningCount++;
    if (run.warnings.length < MOST_LISTED) run.warnings.push(event);
  } else {
    const others = run.listed.get(event.item.action) ?? [];
    if (others.length < MOST_LISTED) run.listed.set(event.item.action, [...others, event.item]);
  }
}

export async function startImport(isPreview: boolean, more: Query): Promise<void> {
  const { file, reading, mapping, inspection, shape } = job.get();
  if (!file || !mapping || !inspection) return;
  const query = {
    ...reading,
    ...queryOf(mapping, inspection.columns),
    file_name: file.name,
    dry_run: isPreview,
    ...more,
  };
  const control = new AbortController();
  const stop = () => control.abort();
  const run: Run = {
    isPreview,
    isFinished: false,
    stop,
    columns: [],
    refused: [],
    warnings: [],
    warningCount: 0,
    listed: new Map(),
  };
  function show() {
    const isCurrent = job.get().run?.stop === stop;
    if (isCurrent) updateStore(job, { run: { ...run } });
  }
  updateStore(job, { run: { ...run } });
  try {
    run.result = await runJob<ImportEvent, ImportResult>("import", query, upload(file, control.signal), (event) => {
      recordEvent(run, event);
      if (event.event === "progress") show();
    });
    if (!isPreview) savePreset({ shape, stem: stemOf(file.name), reading, headings: headingsOf(inspection), mapping });
  } catch (error) {
    run.problem = control.signal.aborted ? undefined : asProblem(error);
    run.result = run.problem?.details.result as ImportResult | undefined;
  }
  run.isFinished = true;
  show();
  if (!isPreview) refresh();
}
