// What a command did, in words.
import { propertyLabel, valueText } from "../api/entries";
import type { Change, Key, Version } from "../api/types";
import { shownTime } from "../lib/format";
import { NameLink, Table } from "./parts";

const DIFFERENCES_SHOWN = 12;

export function keyOfChange({ source, id, registry, category, category_source }: Change): Key | null {
  if (!source || !id || !category || !category_source) return null;
  return { source, id, registry, category, category_source };
}

export function actionLabel(change: Change): string {
  if (change.action !== "updated") return change.action;
  if (change.new_cirid) return change.old_cirid ? "relinked" : "linked";
  if (change.old_cirid) return "unlinked";
  const activity = change.changes.find(({ field }) => field === "Inactive");
  if (activity?.new === "true") return "retired";
  return activity?.old === "true" ? "reactivated" : "changed";
}

export function Subject({ of }: { of: Change }) {
  const key = keyOfChange(of);
  if (key) return <NameLink of={key} />;
  return <span>{of.category ? `category ${of.category} of ${of.registry}` : `registry ${of.registry}`}</span>;
}

export function Differences({ of }: { of: Change }) {
  const all = of.changes.filter(({ field }) => field !== "CIRID" && field !== "Inactive");
  return (
    <ul className="differences">
      {all.slice(0, DIFFERENCES_SHOWN).map(({ field, property, old, new: now }, i) => (
        <li key={i}>
          <span className="quiet">{field ?? propertyLabel(property ?? "")}</span>{" "}
          {old !== null && <del>{valueText(property, old)}</del>} {old !== null && now !== null && "→ "}
          {now !== null && <ins>{valueText(property, now)}</ins>}
        </li>
      ))}
      {all.length > DIFFERENCES_SHOWN && <li className="quiet">and {all.length - DIFFERENCES_SHOWN} more</li>}
    </ul>
  );
}

export function authorOf(version: Version): string {
  return version.user || version.sender || "unknown";
}

export function When({ of }: { of: Version }) {
  return (
    <time dateTime={of.time} title={`Journal position ${of.position}, ${of.bod}`}>
      {shownTime(of.time)}
    </time>
  );
}

export function ChangeTable({ label, changes }: { label: string; changes: Change[] }) {
  return (
    <Table label={label} head={["Entry", "Is", "Values"]}>
      {changes.map((change, i) => (
        <tr key={i}>
          <td>
            <Subject of={change} />
          </td>
          <td>{actionLabel(change)}</td>
          <td>
            <Differences of={change} />
          </td>
        </tr>
      ))}
    </Table>
  );
}
