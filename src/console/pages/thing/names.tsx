// A thing's entries side by side, and what can be done to each.
import { useState } from "react";
import { write } from "../../api/client";
import { keyOf, keyText, labelOf, type Thing } from "../../api/entries";
import type { Entry, Undoable } from "../../api/types";
import { useAction } from "../../lib/load";
import { ComparisonRow, compareFields } from "../../ui/comparison";
import { Hidden, NameLink, Retired, Table } from "../../ui/parts";
import { ProblemNotice } from "../../ui/states";
import { announce } from "../../ui/undo";
import { EditDialog } from "./edit";

async function unlink(entry: Entry, position: number) {
  const written = await write<Undoable>("unlink", { entries: [keyOf(entry)], unchanged_since: position });
  announce(`Unlinked ${labelOf(entry)}.`, written);
}

async function toggleRetired(entry: Entry, position: number) {
  const body = { ...keyOf(entry), set: { Inactive: !entry.inactive }, unchanged_since: position };
  announce(
    `${entry.inactive ? "Reactivated" : "Retired"} ${labelOf(entry)}.`,
    await write<Undoable>("entry", body, "PATCH"),
  );
}

export function Names({ thing: { members, position }, asOf }: { thing: Thing; asOf?: string }) {
  const [edited, setEdited] = useState<{ entry: Entry; position: number } | null>(null);
  const action = useAction();
  const button = (text: string, entry: Entry, onClick: () => void) => (
    <button className="small" aria-label={`${text} ${labelOf(entry)}`} onClick={onClick}>
      {text}
    </button>
  );
  const buttonsOf = (entry: Entry) => (
    <span className="row">
      {button("Edit", entry, () => setEdited({ entry, position }))}
      {members.length > 1 && button("Unlink", entry, () => action.run(() => unlink(entry, position)))}
      {button(entry.inactive ? "Reactivate" : "Retire", entry, () => action.run(() => toggleRetired(entry, position)))}
    </span>
  );
  const head = members.map((entry) => (
    <span key={keyText(entry)}>
      <NameLink of={entry} asOf={asOf} /> <Retired is={entry.inactive} />
    </span>
  ));
  return (
    <>
      <Table label="Names" className="comparison" head={[<Hidden>Fact</Hidden>, ...head]}>
        {compareFields(members).map(({ label, texts, differs }, i) => (
          <ComparisonRow key={i} label={label} note={differs && "differs"} cells={texts} />
        ))}
        <ComparisonRow label="Filed under" cells={members.map((entry) => `${entry.registry} / ${entry.category}`)} />
        {!asOf && <ComparisonRow label="Change" cells={members.map(buttonsOf)} />}
      </Table>
      <ProblemNotice problem={action.problem} />
      {edited && <EditDialog {...edited} onClose={() => setEdited(null)} />}
    </>
  );
}
