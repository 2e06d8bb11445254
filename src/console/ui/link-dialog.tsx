import { keyOf, keyText, loadThing, type Thing } from "../api/entries";
import type { Key, Undoable } from "../api/types";
import { Problem, write } from "../api/client";
import { entries } from "../lib/format";
import { useAction, useLoad } from "../lib/load";
import { DialogButtons, Dialog, Name, Retired } from "./parts";
import { Await, ProblemNotice } from "./states";

function Group({ thing }: { thing: Thing }) {
  return (
    <div className="card">
      <h3>{thing.hasMore ? `Over ${entries(thing.members.length - 1)}` : entries(thing.members.length)}</h3>
      <ul className="plain">
        {thing.members.map((member) => (
          <li key={keyText(member)}>
            <Name of={member} /> {member.name} <Retired is={member.inactive} />
          </li>
        ))}
      </ul>
    </div>
  );
}

function Overlap({ one, other }: { one: Thing; other: Thing }) {
  const theirs = new Set(other.members.map(({ source }) => source));
  const shared = new Set(one.members.map(({ source }) => source).filter((source) => theirs.has(source)));
  if (shared.size === 0) return null;
  return <p className="notice warn">Both sides have a name in {[...shared].join(", ")}, which may mean two things.</p>;
}

async function loadBoth(pair: Key[], signal: AbortSignal): Promise<[Thing, Thing]> {
  const [one, other] = await Promise.all(pair.map((key) => loadThing(key, signal)));
  if (!one || !other) throw new Problem({ status: 404, detail: "one of the two is no longer registered" });
  return [one, other];
}

/** Shows both groups, and links them only if neither has changed since it was shown. */
export function LinkDialog(props: { pair: Key[]; onLinked: (written: Undoable) => void; onClose: () => void }) {
  const action = useAction();
  const both = useLoad(props.pair.map(keyText).join("\n"), (signal) => loadBoth(props.pair, signal));
  const things = both.value ?? [];
  const merge = things.length > 0 && things.every(({ entry }) => entry.cirid);
  async function join() {
    const guard = Math.min(...things.map((thing) => thing.position));
    const body = { entries: things.map(({ entry }) => keyOf(entry)), merge, existing_only: true };
    props.onLinked(await write<Undoable>("link", { ...body, unchanged_since: guard }));
  }
  return (
    <Dialog title={merge ? "Merge two groups" : "Link"} onClose={props.onClose}>
      <Await loaded={both}>
        {([one, other]) => (
          <>
            <p>Every name on the left and every name on the right will stand for one and the same thing.</p>
            <Overlap one={one} other={other} />
            <div className="halves">
              <Group thing={one} />
              <Group thing={other} />
            </div>
          </>
        )}
      </Await>
      <ProblemNotice problem={action.problem} />
      <DialogButtons
        text={merge ? "Merge" : "Link"}
        canConfirm={!!both.value && !action.isBusy}
        onConfirm={() => action.run(join)}
        onCancel={props.onClose}
      />
    </Dialog>
  );
}
