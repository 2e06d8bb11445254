import { useState } from "react";
import type { Query } from "../api/client";
import type { Command, Version } from "../api/types";
import { counted, number } from "../lib/format";
import { useDebounced } from "../lib/load";
import { updateParameters, hrefOf, type RouteParameters } from "../lib/route";
import { authorOf, ChangeTable, Differences, Subject, actionLabel, When } from "../ui/changes";
import { PagedList } from "../ui/paged-list";
import { Checkbox, Select, Field, Heading, Hidden, optionsOf, Table, TimeField, useSystems } from "../ui/parts";
import { Empty } from "../ui/states";
import { offerUndo } from "../ui/undo";

interface Selection {
  positions: number[];
  set: (positions: number[]) => void;
}

function Summary({ command: { entries: count, first }, within }: { command: Command; within: Query }) {
  const [isOpen, setOpen] = useState(false);
  const query = { ...within, since: first.position, until: first.position, limit: 25 };
  return (
    <>
      {first.bod === "ProcessUndo" && <span className="badge">undo</span>} {actionLabel(first)} <Subject of={first} />{" "}
      {count > 1 ? (
        <button className="bare" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          and {number(count - 1)} more
        </button>
      ) : (
        <Differences of={first} />
      )}
      {isOpen && (
        <PagedList<Version> route="history" query={query} empty={null}>
          {(changes) => <ChangeTable label={`Changes at position ${first.position}`} changes={changes} />}
        </PagedList>
      )}
    </>
  );
}

function SelectCommand({ position, selection }: { position: number; selection: Selection }) {
  const others = selection.positions.filter((one) => one !== position);
  return (
    <Checkbox
      is={selection.positions.includes(position)}
      onChange={(is) => selection.set(is ? [...others, position] : others)}
    >
      <Hidden>Choose position {position}</Hidden>
    </Checkbox>
  );
}

export function CommandTable({
  commands,
  within,
  selection,
}: {
  commands: Command[];
  within: Query;
  selection?: Selection;
}) {
  return (
    <Table label="Commands" className="commands" head={["When", "Who", "What", <Hidden>Undo</Hidden>]}>
      {commands.map((command) => (
        <tr key={command.first.position}>
          <td>
            {selection && <SelectCommand position={command.first.position} selection={selection} />}
            <When of={command.first} />
          </td>
          <td title={command.first.sender ?? undefined}>
            {command.first.user ? (
              <a href={hrefOf("activity", { user: command.first.user })}>{command.first.user}</a>
            ) : (
              authorOf(command.first)
            )}
          </td>
          <td>
            <Summary command={command} within={within} />
          </td>
          <td>
            <button className="small" onClick={() => offerUndo(String(command.first.position))}>
              Undo…
            </button>
          </td>
        </tr>
      ))}
    </Table>
  );
}

export function Activity({ parameters }: { parameters: RouteParameters }) {
  const { source, since, until } = parameters;
  const user = useDebounced(parameters.user);
  const [positions, set] = useState<number[]>([]);
  function undoChosen() {
    offerUndo([...positions].sort((one, other) => one - other).join(" "));
    set([]);
  }
  return (
    <>
      <Heading title="Activity">
        {positions.length > 0 && <button onClick={undoChosen}>Undo {counted(positions.length, "command")}…</button>}
      </Heading>
      <div className="row filters">
        <Field
          label="Person"
          value={parameters.user}
          onText={(text) => updateParameters({ user: text }, "replaceState")}
        />
        <Select
          label="System"
          value={source}
          options={optionsOf("Any", useSystems())}
          onText={(text) => updateParameters({ source: text })}
        />
        <TimeField label="From" value={since} onText={(text) => updateParameters({ since: text }, "replaceState")} />
        <TimeField label="Until" value={until} onText={(text) => updateParameters({ until: text }, "replaceState")} />
      </div>
      <div className="panel">
        <PagedList<Command>
          route="activity"
          query={{ user, source, since, until }}
          empty={<Empty title="No changes to show." />}
        >
          {(commands) => <CommandTable commands={commands} within={{ source }} selection={{ positions, set }} />}
        </PagedList>
      </div>
    </>
  );
}
