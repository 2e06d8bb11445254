// Short names for the objects of /api/v1/. All are derived from the gateway's openapi.json, by way of openapi.d.ts,
// which `npm run types` writes.
import type { components, operations } from "./openapi";

type Schemas = components["schemas"];
type Content<Operation extends keyof operations> = operations[Operation]["responses"][200]["content"];

/** An entry's identity, in its form as an object. */
export type Key = Exclude<Schemas["Key"], string>;

export type Entry = Schemas["Entry"];
export type Property = Entry["properties"][number];

/** One page of a list. Only the lists of entries, history and activity have a `position`. */
export type Page<Item> = Omit<Schemas["EntryPage"], "items"> & { items: Item[] };

export type Count = Schemas["Count"];
export type EntryCount = Content<"countEntries">["application/json"];
export type Equivalence = Schemas["Equivalence"];
export type TreeNode = Schemas["Node"];
export type Session = Content<"session">["application/json"];

export type Change = Schemas["Change"];
export type Version = Schemas["Version"];
export type Command = Content<"activity">["application/json"]["items"][number];
export type Effect = Schemas["ChangeEffect"];

/** What every write's result has: the positions that would take it back. */
export type Undoable = Pick<Effect, "undo">;

/** A failure. The console makes some itself, and those have only a status and a detail. */
export type ProblemDetails = Pick<Schemas["Problem"], "status" | "detail"> & Partial<Schemas["Problem"]>;

export type Progress = Schemas["ProgressEvent"];

/** The events of a job that come before its last. */
type Interim<Event> = Exclude<Event, { event: "done" | "problem" }>;

export type Suggestion = Schemas["Suggestion"];
export type MatchEvent = Interim<Schemas["MatchEvent"]>;
export type MatchResult = Schemas["MatchResult"];
export type AcceptResult = Content<"accept">["application/json"];
export type RejectResult = Content<"reject">["application/json"];

export type Inspection = Content<"inspect">["application/json"];
export type FileColumn = Inspection["columns"][number];
export type ImportParameter = Inspection["guess"][number];

export type ImportEvent = Interim<Content<"import">["application/x-ndjson"]>;
export type RefusedRow = Extract<ImportEvent, { event: "refused" }>;
export type RowMessage = Omit<Extract<ImportEvent, { event: "warning" }>, "event">;
export type SyncItem = Schemas["SyncItem"];
export type ImportResult = Schemas["ImportResult"];
