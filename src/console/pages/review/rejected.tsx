import { write } from "../../api/client";
import { descriptionOf, keyOf, keyText, labelOf, pointersIn, REJECTED } from "../../api/entries";
import type { Entry, Key, Undoable } from "../../api/types";
import { useAction } from "../../lib/load";
import { updateStore } from "../../lib/store";
import { PagedList } from "../../ui/paged-list";
import { Hidden, NameLink, Table } from "../../ui/parts";
import { Empty, ProblemNotice } from "../../ui/states";
import { announce } from "../../ui/undo";
import { queue, type SystemPair } from "./queue";

/** A rejection is kept on one of the two entries, which may be of either system. */
function pairsOf(entry: Entry, { from, to }: SystemPair): [Entry, Key][] {
  if (entry.source !== from && entry.source !== to) return [];
  const wanted = entry.source === from ? to : from;
  const values = entry.properties.find(({ id }) => id === REJECTED)?.values ?? [];
  const others = values.flatMap(({ value }) => pointersIn(value)).filter(({ source }) => source === wanted);
  return others.map((other) => [entry, other]);
}

/** The queue is found anew, so that the pair can come back. */
async function reopen(entry: Entry, other: Key) {
  const written = await write<Undoable>("reject", { entries: [keyOf(entry), other], reopen: true });
  announce(`${labelOf(entry)} and ${labelOf(other)} may be suggested again.`, written);
  updateStore(queue, { subject: "" });
}

export function Rejected({ sides }: { sides: SystemPair }) {
  const action = useAction();
  const empty = <Empty title="No pair has been rejected." />;
  const either = [sides.from, sides.to];
  const rowOf = ([entry, other]: [Entry, Key]) => (
    <tr key={keyText(entry) + keyText(other)}>
      <td>
        <NameLink of={entry} /> {entry.name} <span className="quiet">{descriptionOf(entry)}</span>
      </td>
      <td>
        <NameLink of={other} />
      </td>
      <td>
        <button className="small" onClick={() => action.run(() => reopen(entry, other))}>
          Reopen
        </button>
      </td>
    </tr>
  );
  return (
    <div className="panel">
      <ProblemNotice problem={action.problem} />
      <PagedList<Entry> route="entries" query={{ where: REJECTED, limit: 200 }} empty={empty}>
        {(found) => {
          const pairs = found.flatMap((entry) => pairsOf(entry, sides));
          if (pairs.length === 0) return <Empty title={`No rejected pair of ${either.join(" and ")} here.`} />;
          return (
            <Table label="Rejected pairs" head={["Entry", "Is not", <Hidden>Reopen</Hidden>]}>
              {pairs.map(rowOf)}
            </Table>
          );
        }}
      </PagedList>
    </div>
  );
}
