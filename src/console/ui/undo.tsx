// Every write is announced with its Undo, and every undo is shown before it is made.
import { useEffect } from "react";
import { post, write } from "../api/client";
import type { Effect, Undoable } from "../api/types";
import { counted, entries, sentence } from "../lib/format";
import { useAction, useLoad } from "../lib/load";
import { createStore, useStore } from "../lib/store";
import { ChangeTable } from "./changes";
import { DialogButtons, Dialog } from "./parts";
import { Await, ProblemNotice } from "./states";

const CHANGES_SHOWN = 100;
const FAULTS_SHOWN = 5;
const ANNOUNCED_MS = 20_000;

const announcement = createStore<({ text: string } & Undoable) | null>(null);
const undoing = createStore<string | null>(null);

export function announce(text: string, { undo }: Undoable): void {
  announcement.set({ text, undo });
}

/** `positions` is as a write's result gives them. */
export function offerUndo(positions: string): void {
  undoing.set(positions);
}

function summaryOf({ created, updated, deleted, items }: Effect): string {
  const counts = { "brings back": created, changes: updated, removes: deleted };
  const parts = Object.entries(counts).flatMap(([verb, count]) => (count > 0 ? `${verb} ${entries(count)}` : []));
  if (parts.length > 0) return `This ${parts.join(" and ")}.`;
  return items.length > 0 ? "This changes no entry." : "There is nothing to take back.";
}

function Preview({ effect }: { effect: Effect }) {
  const total = effect.created + effect.updated + effect.deleted;
  return (
    <>
      <p>{summaryOf(effect)} The undo is journalled, and can itself be undone.</p>
      {effect.fault_count > 0 && (
        <div className="notice warn">
          <p>
            <strong>Left as they are: {counted(effect.fault_count, "object")} changed since.</strong>
          </p>
          {effect.faults.slice(0, FAULTS_SHOWN).map((fault, i) => (
            <p key={i}>{sentence(fault.description)}</p>
          ))}
        </div>
      )}
      {effect.items.length > 0 && (
        <ChangeTable label="What would change" changes={effect.items.slice(0, CHANGES_SHOWN)} />
      )}
      {total > CHANGES_SHOWN && <p className="quiet">These are the first {CHANGES_SHOWN}.</p>}
    </>
  );
}

function UndoDialog({ positions }: { positions: string }) {
  const close = () => undoing.set(null);
  const action = useAction();
  const preview = useLoad(positions, (signal) =>
    post<Effect>("undo", { positions, partial: true, dry_run: true }, signal),
  );
  const partial = !!preview.value?.fault_count;
  async function undo() {
    announce("Undone.", await write<Effect>("undo", { positions, partial }));
    close();
  }
  return (
    <Dialog title="Undo" onClose={close}>
      <Await loaded={preview}>{(effect) => <Preview effect={effect} />}</Await>
      <ProblemNotice problem={action.problem} />
      <DialogButtons
        text={partial ? "Undo the rest" : "Undo"}
        canConfirm={!!preview.value?.items.length && !action.isBusy}
        onConfirm={() => action.run(undo)}
        onCancel={close}
      />
    </Dialog>
  );
}

export function Announcements() {
  const told = useStore(announcement);
  const positions = useStore(undoing);
  const undo = told?.undo;
  useEffect(() => {
    const timer = setTimeout(() => announcement.set(null), ANNOUNCED_MS);
    return () => clearTimeout(timer);
  }, [told]);
  return (
    <>
      <div role="status">
        {told && (
          <div className="toast">
            <span>{told.text}</span>
            {undo && <button onClick={() => offerUndo(undo)}>Undo…</button>}
            <button aria-label="Dismiss" onClick={() => announcement.set(null)}>
              ×
            </button>
          </div>
        )}
      </div>
      {positions && <UndoDialog key={positions} positions={positions} />}
    </>
  );
}
