// One file on its way in. It goes on while other pages are visited.
import { asProblem, call, refresh, runJob, type Problem, type Query } from "../../api/client";
import type { ImportEvent, ImportResult, Inspection, Progress, RefusedRow, Remark, SyncItem } from "../../api/types";
import { amend, createStore } from "../../lib/store";
import { guessedMapping, queryOf, type Mapping, type Reading } from "./mapping";
import { filingOf, headingsOf, isOfSameSystem, keep, memoriesOf, stemOf, type Memory } from "./memory";

const MOST_LISTED = 200;

export interface Run {
  isTrial: boolean;
  isOver: boolean;
  stop: () => void;
  progress?: Progress;
  result?: ImportResult;
  problem?: Problem;
  columns: string[];
  refused: RefusedRow[];
  warnings: Remark[];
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
  reading: Reading;
  inspection?: Inspection;
  mapping?: Mapping;
  recalled?: "all" | "columns";
  run?: Run;
}

const blank: Job = { shape: "", sheets: [], reading: {} };
export const job = createStore(blank);

addEventListener("beforeunload", (event) => {
  const { run } = job.get();
  if (run && !run.isTrial && !run.isOver) event.preventDefault();
});

function upload(file: File, signal?: AbortSignal): RequestInit {
  return { method: "POST", body: file, headers: { "Content-Type": "application/octet-stream" }, signal };
}

function inspect(file: File, reading: Reading): Promise<Inspection> {
  return call("inspect", { ...reading, file_name: file.name }, upload(file));
}

/** A new system is filed with the others. */
async function freshMapping(inspection: Inspection): Promise<Mapping> {
  const mapping = guessedMapping(inspection);
  if (!mapping.home.registry || !mapping.home.category) return mapping;
  const [any, own] = await Promise.all([filingOf(), filingOf(mapping.home.source)]);
  return { ...mapping, home: { ...mapping.home, ...any, ...own } };
}

async function recalledMapping(file: File, inspection: Inspection, memories: Memory[]): Promise<Partial<Job>> {
  const fitting = memories.filter(({ headings }) => headings === headingsOf(inspection));
  for (const memory of fitting)
    if (memory.stem === stemOf(file.name) || (await isOfSameSystem(memory, inspection)))
      return { mapping: memory.mapping, recalled: "all" };
  const mapping = await freshMapping(inspection);
  if (!fitting[0] || fitting[0].mapping.mode === "cross-reference") return { mapping, recalled: undefined };
  return { mapping: { ...fitting[0].mapping, home: mapping.home, mode: "update" }, recalled: "columns" };
}

/** With no `given`, it is read as the last file of its shape was. */
async function understand(file: File, given?: Reading): Promise<Partial<Job>> {
  const first = await inspect(file, given ?? {});
  const { shape, sheets } = given && job.get().shape ? job.get() : { shape: headingsOf(first), sheets: first.sheets };
  const memories = memoriesOf(shape, stemOf(file.name));
  const wanted = given ?? memories[0]?.reading ?? {};
  const sheet = wanted.sheet && sheets.includes(wanted.sheet) ? wanted.sheet : sheets.length > 0 ? first.sheet : null;
  const reading = { ...wanted, sheet: sheet ?? undefined };
  const inspection = given || memories.length === 0 ? first : await inspect(file, reading);
  return { shape, sheets, reading, inspection, ...(await recalledMapping(file, inspection, memories)) };
}

export async function read(file: File, reading?: Reading): Promise<void> {
  const { shape, sheets } = reading ? job.get() : blank;
  job.get().run?.stop();
  job.set({ file, shape, sheets, reading: reading ?? {}, isReading: true });
  const found = await understand(file, reading).catch((error) => ({ problem: asProblem(error) }));
  if (job.get().file === file) amend(job, { ...found, isReading: false });
}

/** What a trial showed no longer holds. */
export function changeMapping(mapping: Mapping): void {
  job.get().run?.stop();
  amend(job, { mapping, run: undefined });
}

function note(run: Run, event: ImportEvent) {
  if (event.event === "progress") run.progress = event;
  else if (event.event === "reading") run.columns = event.columns;
  else if (event.event === "refused") run.refused.push(event);
  else if (event.event === "warning") {
    if (run.warningCount++ < MOST_LISTED) run.warnings.push(event);
  } else {
    const others = run.listed.get(event.item.action) ?? [];
    if (others.length < MOST_LISTED) run.listed.set(event.item.action, [...others, event.item]);
  }
}

export async function start(isTrial: boolean, more: Query): Promise<void> {
  const { file, reading, mapping, inspection, shape } = job.get();
  if (!file || !mapping || !inspection) return;
  const query = {
    ...reading,
    ...queryOf(mapping, inspection.columns),
    file_name: file.name,
    dry_run: isTrial,
    ...more,
  };
  const control = new AbortController();
  const stop = () => control.abort();
  const run: Run = {
    isTrial,
    isOver: false,
    stop,
    columns: [],
    refused: [],
    warnings: [],
    warningCount: 0,
    listed: new Map(),
  };
  const show = () => job.get().run?.stop === stop && amend(job, { run: { ...run } });
  amend(job, { run: { ...run } });
  try {
    run.result = await runJob<ImportEvent, ImportResult>("import", query, upload(file, control.signal), (event) => {
      note(run, event);
      if (event.event === "progress") show();
    });
    if (!isTrial) keep({ shape, stem: stemOf(file.name), reading, headings: headingsOf(inspection), mapping });
  } catch (error) {
    run.problem = control.signal.aborted ? undefined : asProblem(error);
    run.result = run.problem?.details.result as ImportResult | undefined;
  }
  run.isOver = true;
  show();
  if (!isTrial) refresh();
}
