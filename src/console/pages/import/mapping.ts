// What the user says of a file, and the parameters of an import that come of it.
import type { Query } from "../../api/client";
import { propertyHeading } from "../../api/entries";
import type { FileColumn, ImportParameter, Inspection } from "../../api/types";
import type { Options } from "../../ui/parts";

/** How the file is read, where that is not left to the gateway. */
export type ReadOptions = Partial<Record<"sheet" | "header_row" | "encoding" | "delimiter", string>>;

/** A blank part comes from the file's own columns. */
export type ImportTarget = Partial<Record<"source" | "registry" | "category" | "category_source", string>>;

export interface ColumnUse {
  /** A field's name, or one of the three below. */
  role: string;
  /** Of a column that has another system's identifiers. */
  system: string;
}

export const PROPERTY = "property";
export const LINK = "link";
export const IGNORED = "ignore";

export interface Mapping {
  home: ImportTarget;
  /** One for each column. */
  uses: ColumnUse[];
  mode: "update" | "sync" | "cross-reference";
  /** The guessed parameters that the form has no control for. A stored mapping may lack this member. */
  guessed?: ImportParameter[];
  /** What the user has typed in place of those, one NAME=VALUE a line. */
  more?: string;
}

export const listRoles: Options = [
  ["IDInSource", "Identifier"],
  ["Name", "Name"],
  ["Description", "Description"],
  ["ParentEntityID", "Parent"],
  [PROPERTY, "Property"],
  [LINK, "Identifier in another system"],
  [IGNORED, "Leave out"],
];

export const crossReferenceRoles: Options = [
  [LINK, "Identifier in a system"],
  [IGNORED, "Leave out"],
];

const SINGLE_ROLES = ["IDInSource", "Name", "ParentEntityID"];
const HOME_PARTS = ["source", "registry", "category", "category_source"];

function roleByHeading(column: FileColumn): string {
  return column.field ?? (column.heading === "ParentEntityID" ? column.heading : PROPERTY);
}

/** A role that only one column can have is taken from the one that had it. */
export function withUse(uses: ColumnUse[], index: number, use: ColumnUse): ColumnUse[] {
  const isRival = ({ role }: ColumnUse) => role === use.role && SINGLE_ROLES.includes(role);
  return uses.map((old, i) => {
    if (i === index) return use;
    return isRival(old) ? { ...old, role: PROPERTY } : old;
  });
}

function splitAtEquals(text: string): ImportParameter {
  const [name = "", ...rest] = text.split("=");
  return { name, value: rest.join("=") };
}

/** The value of "map" is ROLE=COLUMN. Any other parameter may be a role itself, with a column as its value. */
function roleGivenBy(parameter: ImportParameter): { role: string; columnName: string } {
  const { name, value } = parameter.name === "map" ? splitAtEquals(parameter.value) : parameter;
  return { role: name, columnName: value };
}

export function guessedMapping({ columns, guess }: Inspection): Mapping {
  const home: ImportTarget = {};
  const guessed: ImportParameter[] = [];
  let uses = columns.map((column) => ({ role: PROPERTY, system: column.heading ?? "" }));
  function assignRole(index: number, role: string) {
    uses = withUse(uses, index, { role, system: columns[index]?.heading ?? "" });
  }
  columns.forEach((column, index) => assignRole(index, roleByHeading(column)));
  for (const parameter of guess) {
    const { role, columnName } = roleGivenBy(parameter);
    const index = columns.findIndex((column) => column.name === columnName);
    if (HOME_PARTS.includes(parameter.name)) home[parameter.name as keyof ImportTarget] = parameter.value;
    else if (index >= 0 && listRoles.some(([known]) => known === role)) assignRole(index, role);
    else if (parameter.name !== "sheet") guessed.push(parameter);
  }
  return { home, uses, mode: "update", guessed };
}

/** What the box of further settings shows. */
export function furtherSettingsText({ guessed = [], more }: Mapping): string {
  return more ?? guessed.map(({ name, value }) => `${name}=${value}`).join("\n");
}

/** Only what the user has typed is parsed. A guess is sent as the gateway gave it. */
function furtherParameters({ guessed = [], more }: Mapping): ImportParameter[] {
  if (more === undefined) return guessed;
  const lines = more.split("\n").map((line) => line.trim());
  return lines.filter(Boolean).map((line) => splitAtEquals(line.replace(/^--/, "")));
}

export function withMode(mapping: Mapping, mode: Mapping["mode"], inspection: Inspection): Mapping {
  const isCrossReference = mode === "cross-reference";
  const wasCrossReference = mapping.mode === "cross-reference";
  if (isCrossReference === wasCrossReference) return { ...mapping, mode };
  if (!isCrossReference) return { ...guessedMapping(inspection), home: mapping.home, mode };
  const roleOf = ({ heading }: FileColumn) => (heading && !heading.includes("::") ? LINK : IGNORED);
  const uses = inspection.columns.map((column) => ({ role: roleOf(column), system: column.heading ?? "" }));
  return { home: mapping.home, uses, mode };
}

/** Null if the column needs none, because its heading already says what it is. */
function parameterFor(column: FileColumn, { role, system }: ColumnUse, mode: Mapping["mode"]): ImportParameter | null {
  if (role === IGNORED) return { name: "ignore", value: column.name };
  if (role === LINK) return { name: mode === "cross-reference" ? "map" : "link", value: `${system}=${column.name}` };
  if (role === roleByHeading(column) && column.heading) return null;
  const target = role === PROPERTY ? propertyHeading(column.heading ?? column.name) : role;
  return { name: "map", value: `${target}=${column.name}` };
}

function columnParameters({ uses, mode }: Mapping, columns: FileColumn[]): ImportParameter[] {
  return columns.flatMap((column, index) => {
    const use = uses[index];
    if (!use) return [];
    return parameterFor(column, use, mode) ?? [];
  });
}

export function queryOf(mapping: Mapping, columns: FileColumn[]): Query {
  const { home, mode } = mapping;
  const valuesByName = new Map<string, string[]>();
  for (const { name, value } of [...columnParameters(mapping, columns), ...furtherParameters(mapping)]) {
    const earlier = valuesByName.get(name) ?? [];
    valuesByName.set(name, [...earlier, value || "true"]);
  }
  const isCrossReference = mode === "cross-reference";
  return {
    ...home,
    source: isCrossReference ? null : home.source,
    sync: mode === "sync",
    cross_reference: isCrossReference,
    ...Object.fromEntries(valuesByName),
  };
}
