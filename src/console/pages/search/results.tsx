import { descriptionOf, keyText, loadOtherNames } from "../../api/entries";
import type { Entry, Key } from "../../api/types";
import { useLoad } from "../../lib/load";
import { thingHref } from "../../lib/route";
import { Name, Retired, Table } from "../../ui/parts";

const NAMES_SHOWN = 3;

function OtherNames({ names }: { names: Key[] }) {
  return (
    <span className="names">
      {names.slice(0, NAMES_SHOWN).map((name, i) => (
        <Name key={i} of={name} />
      ))}
      {names.length > NAMES_SHOWN && <span className="quiet">and {names.length - NAMES_SHOWN} more</span>}
    </span>
  );
}

export function Results({ found, asOf }: { found: Entry[]; asOf?: string }) {
  const linked = found.filter((entry) => entry.cirid);
  const others = useLoad([asOf, ...linked.map(keyText)].join("\n"), (signal) =>
    loadOtherNames(linked, { as_of: asOf }, signal),
  );
  return (
    <Table label="Entries" head={["System", "Identifier", "Name", "Description", "Also known as"]}>
      {found.map((entry) => (
        <tr key={keyText(entry)}>
          <td>
            <span className="system" title={`${entry.registry}, ${entry.category}`}>
              {entry.source}
            </span>
          </td>
          <td>
            <a className="id" href={thingHref(entry, asOf)} data-stop>
              {entry.id}
            </a>{" "}
            <Retired is={entry.inactive} />
          </td>
          <td>{entry.name}</td>
          <td>{descriptionOf(entry)}</td>
          <td>
            <OtherNames names={(others.value ?? others.earlier)?.get(keyText(entry)) ?? []} />
          </td>
        </tr>
      ))}
    </Table>
  );
}
