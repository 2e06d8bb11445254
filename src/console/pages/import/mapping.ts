// What the user says of a file, and the parameters of an import that come of it.
import type { Query } from "../../api/client";
import { propertyHeading } from "../../api/entries";
import type { FileColumn, Inspection } from "../../api/types";
import type { Options } from "../../ui/parts";

/** How the file is read, where that is not left to the gateway. */
export type Reading = Partial<Record<"sheet" | "header_row" | "encoding" | "delimiter", string>>;

/** A blank part comes from the file's own columns. */
export type Home = Partial<Record<"source" | "registry" | "category" | "category_source", string>>;

export interface Use {
  /** A field's name, or one of the three below. */
  role: string;
  /** Of a column that has another system's identifiers. */
  system: string;
}

export const [PROPERTY, LINK, IGNORED] = ["property", "link", "ignore"];

export interface Mapping {
  home: Home;
  /** One for each column. */
  uses: Use[];
  mode: "update" | "sync" | "cross-reference";
  /** Further parameters, one NAME=VALUE a line. */
  more: string;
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
export function withUse(uses: Use[], place: number, use: Use): Use[] {
  const isRival = ({ role }: Use) => role === use.role && SINGLE_ROLES.includes(role);
  return uses.map((old, i) => (i === place ? use : isRival(old) ? { ...old, role: PROPERTY } : old));
}

function splitAtEquals(text: string): [string, string] {
  const [name = "", ...rest] = text.split("=");
  return [name, rest.join("=")];
}

export function guessedMapping({ columns, guess }: Inspection): Mapping {
  const home: Home = {};
  const more: string[] = [];
  let uses = columns.map((column) => ({ role: PROPERTY, system: column.heading ?? "" }));
  const give = (place: number, role: string) =>
    (uses = withUse(uses, place, { role, system: columns[place]?.heading ?? "" }));
  columns.forEach((column, place) => give(place, roleByHeading(column)));
  for (const { name, value } of guess) {
    const [role, column] = name === "map" ? splitAtEquals(value) : [name, value];
    const place = columns.findIndex((one) => one.name === column);
    if (HOME_PARTS.includes(name)) home[name as keyof Home] = value;
    else if (place >= 0 && listRoles.some(([known]) => known === role)) give(place, role);
    else if (name !== "sheet") more.push(`${name}=${value}`);
  }
  return { home, uses, mode: "update", more: more.join("\n") };
}

export function withMode(mapping: Mapping, mode: Mapping["mode"], inspection: Inspection): Mapping {
  if ((mode === "cross-reference") === (mapping.mode === "cross-reference")) return { ...mapping, mode };
  const roleOf = ({ heading }: FileColumn) => (heading && !heading.includes("::") ? LINK : IGNORED);
  const uses = inspection.columns.map((column) => ({ role: roleOf(column), system: column.heading ?? "" }));
  return {
    ...(mode === "cross-reference" ? { uses, more: "" } : guessedMapping(inspection)),
    home: mapping.home,
    mode,
  };
}

function parameterFor(column: FileColumn, { role, system }: Use, mode: Mapping["mode"]): [string, string] | null {
  if (role === IGNORED) return ["ignore", column.name];
  if (role === LINK) return [mode === "cross-reference" ? "map" : "link", `${system}=${column.name}`];
  if (role === roleByHeading(column) && column.heading) return null;
  return ["map", `${role === PROPERTY ? propertyHeading(column.heading ?? column.name) : role}=${column.name}`];
}

export function queryOf({ home, uses, mode, more }: Mapping, columns: FileColumn[]): Query {
  const lines = more.split("\n").filter((line) => line.trim());
  const listed = new Map<string, string[]>();
  for (const [name, value] of [
    ...columns.flatMap((column, i) => [uses[i] && parameterFor(column, uses[i], mode)].filter((one) => !!one)),
    ...lines.map((line) => splitAtEquals(line.trim().replace(/^--/, ""))),
  ])
    listed.set(name, [...(listed.get(name) ?? []), value || "true"]);
  const isWide = mode === "cross-reference";
  return {
    ...home,
    source: isWide ? null : home.source,
    sync: mode === "sync",
    cross_reference: isWide,
    ...Object.fromEntries(listed),
  };
}
