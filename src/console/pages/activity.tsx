import { useState } from "react";
import type { Query } from "../api/client";
import type { Command, Version } from "../api/types";
import { counted, number } from "../lib/format";
import { useSettled } from "../lib/loading";
import { adjust, hrefOf, type Parameters } from "../lib/place";
import { authorOf, ChangeTable, Differences, Subject, verbOf, When } from "../ui/changes";
import { Pages } from "../ui/pages";
import { Check, Choice, Field, Heading, Hidden, optionsOf, Table, TimeField, useSystems } from "../ui/parts";
import { Empty } from "../ui/states";
import { offerUndo } from "../ui/undo";

interface Ticks {
  positions: number[];
  set: (positions: number[]) => void;
}

function Summary({ command: { entries: count, first }, within }: { command: Command; within: Query }) {
  const [isOpen, setOpen] = useState(false);
  const query = { ...within, since: first.position, until: first.position, limit: 25 };
  return (
    <>
      {first.bod === "ProcessUndo" && <span className="badge">undo</span>} {verbOf(first)} <Subject of={first} />{" "}
      {count > 1 ? (
        <button className="bare" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          and {number(count - 1)} more
        </button>
      ) : (
        <Differences of={first} />
      )}
      {isOpen && (
        <Pages<Version> route="history" query={query} empty={null}>
          {(changes) => <ChangeTable label={`Changes at position ${first.position}`} changes={changes} />}
        </Pages>
      )}
    </>
  );
}

function Tick({ position, ticks }: { position: number; ticks: Ticks }) {
  const others = ticks.positions.filter((one) => one !== position);
  return (
    <Check is={ticks.positions.includes(position)} onChange={(is) => ticks.set(is ? [...others, position] : others)}>
      <Hidden>Choose position {position}</Hidden>
    </Check>
  );
}

export function CommandTable({ commands, within, ticks }: { commands: Command[]; within: Query; ticks?: Ticks }) {
  return (
    <Table label="Commands" className="commands" head={["When", "Who", "What", <Hidden>Undo</Hidden>]}>
      {commands.map((command) => (
        <tr key={command.first.position}>
          <td>
            {ticks && <Tick position={command.first.position} ticks={ticks} />}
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

export function Activity({ parameters }: { parameters: Parameters }) {
  const { source, since, until } = parameters;
  const user = useSettled(parameters.user);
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
        <Field label="Person" value={parameters.user} onText={(text) => adjust({ user: text }, "replaceState")} />
        <Choice
          label="System"
          value={source}
          options={optionsOf("Any", useSystems())}
          onText={(text) => adjust({ source: text })}
        />
        <TimeField label="From" value={since} onText={(text) => adjust({ since: text }, "replaceState")} />
        <TimeField label="Until" value={until} onText={(text) => adjust({ until: text }, "replaceState")} />
      </div>
      <div className="panel">
        <Pages<Command>
          route="activity"
          query={{ user, source, since, until }}
          empty={<Empty title="No changes to show." />}
        >
          {(commands) => <CommandTable commands={commands} within={{ source }} ticks={{ positions, set }} />}
        </Pages>
      </div>
    </>
  );
}
