// The objects of /api/v1/, as openapi.json describes them; only the members that the console uses.

export interface Key {
  source: string;
  id: string;
  registry?: string;
  category?: string;
  category_source?: string;
}

export interface Property {
  id: string;
  values: { key: string | null; value: string; unit: string | null }[];
}

export interface Entry extends Required<Key> {
  name: string | null;
  cirid: string | null;
  owner: string | null;
  inactive: boolean;
  descriptions: { text: string }[];
  properties: Property[];
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
  position: number;
}

export interface Count {
  source: string;
  other_source: string | null;
  entries: number;
  linked: number;
}

export interface Equivalence extends Required<Key> {
  other_source: string | null;
  other_id: string | null;
}

export interface TreeNode {
  registry: string;
  category: string;
  source: string;
  id: string;
  name: string | null;
  has_children: boolean;
  anomalies: string | null;
  inactive: boolean;
}

export interface Change {
  action: "created" | "updated" | "deleted";
  registry: string;
  category: string | null;
  category_source: string | null;
  source: string | null;
  id: string | null;
  old_cirid: string | null;
  new_cirid: string | null;
  changes: { field?: string; property?: string; old: string | null; new: string | null }[];
}

export interface Version extends Change {
  position: number;
  time: string;
  user: string | null;
  sender: string | null;
  bod: string;
}

export interface Command {
  entries: number;
  first: Version;
}

export interface Fault {
  description: string;
}

export interface Written {
  undo: string | null;
}

export interface Effect extends Written {
  created: number;
  updated: number;
  deleted: number;
  fault_count: number;
  faults: Fault[];
  items: Change[];
}

export interface Suggestion extends Required<Key> {
  name: string | null;
  description: string | null;
  other_source: string;
  other_id: string;
  other_name: string | null;
  other_description: string | null;
  other_registry: string;
  other_category: string;
  other_category_source: string;
  rank: number;
  likelihood: number;
  because: string;
}

export interface Verdicts extends Written {
  items: { outcome: "linked" | "unchanged" | "refused"; problem: string | null }[];
}

export interface Progress {
  event: "progress";
  doing: string;
  done: number;
  total: number;
}

export interface FileColumn {
  name: string;
  heading: string | null;
  field: string | null;
  filled: number;
  distinct: number;
}

export interface Inspection {
  header: string;
  sheet: string | null;
  sheets: string[];
  columns: FileColumn[];
  sampled: number;
  rows: { line: number; cells: string[] }[];
  guess: { name: string; value: string }[];
}

export interface Remark {
  line: number;
  column: string | null;
  text: string;
}

export interface SyncItem {
  action: string;
  id: string;
  name: string | null;
  changes: string | null;
}

export interface ImportResult extends Written {
  created: number;
  updated: number;
  unchanged: number;
  refused: number;
  linked?: number;
  retired?: number;
}

export type ImportEvent =
  | Progress
  | { event: "reading"; columns: string[] }
  | ({ event: "warning" } & Remark)
  | ({ event: "refused"; cells: string[] } & Remark)
  | { event: "item"; item: SyncItem };
