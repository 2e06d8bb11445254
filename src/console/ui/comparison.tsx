// Entries as the columns of one table.
import type { ReactNode } from "react";
import { descriptionOf, propertyLabel, propertyText } from "../api/entries";
import type { Entry } from "../api/types";

export interface ComparedField {
  label: string;
  /** One for each entry; "" where it has none. */
  texts: string[];
  /** Two systems say different things, letter case and spacing aside. */
  differs: boolean;
}

/** Properties that name other entries of the same system differ as a matter of course. */
function fact(label: string, texts: string[], isComparable = true): ComparedField {
  const said = new Set(texts.filter(Boolean).map((text) => text.toLowerCase().replace(/\s+/g, "")));
  return { label, texts, differs: isComparable && said.size > 1 };
}

export function compareFields(entries: Entry[]): ComparedField[] {
  const properties = new Set(entries.flatMap((entry) => entry.properties.map(({ id }) => id)));
  const textOf = (entry: Entry, id: string) =>
    entry.properties
      .filter((one) => one.id === id)
      .map(propertyText)
      .join("; ");
  return [
    fact(
      "Name",
      entries.map((entry) => entry.name ?? ""),
    ),
    fact("Description", entries.map(descriptionOf)),
    fact(
      "Owner",
      entries.map((entry) => entry.owner ?? ""),
    ),
    ...[...properties].map((id) =>
      fact(
        propertyLabel(id),
        entries.map((entry) => textOf(entry, id)),
        !/(Entity|Entry)ID$/.test(id),
      ),
    ),
  ].filter(({ texts }) => texts.some(Boolean));
}

export function ComparisonRow({ label, note, cells }: { label: string; note?: string | false; cells: ReactNode[] }) {
  return (
    <tr className={note ? "differs" : undefined}>
      <th scope="row">
        {label} {note && <span className="badge warn">{note}</span>}
      </th>
      {cells.map((cell, i) => (
        <td key={i}>{cell}</td>
      ))}
    </tr>
  );
}
