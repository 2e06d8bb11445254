// The trial, the load, and what came of them.
import { useEffect, useRef, useState } from "react";
import type { ImportResult, Remark, SyncItem } from "../../api/types";
import { csvFile, save } from "../../lib/files";
import { counted, entries, number, sentence } from "../../lib/format";
import { hrefOf } from "../../lib/place";
import { Check, Panel, Table } from "../../ui/parts";
import { Trouble, Working } from "../../ui/states";
import { offerUndo } from "../../ui/undo";
import { start, type Run } from "./job";
import { LINK, type Mapping } from "./mapping";

const REMARKS_SHOWN = 20;

/** An import passes over these two columns, so the file loads again once it is mended. */
const REJECT_HEADINGS = ["Rejected line", "Rejected because"];

function saveRejects({ columns, refused }: Run) {
  const own = columns[0] === REJECT_HEADINGS[0] ? REJECT_HEADINGS.length : 0;
  const rows = refused.map(({ line, text, cells }) => [String(line), text, ...cells.slice(own)]);
  save(csvFile([[...REJECT_HEADINGS, ...columns.slice(own)], ...rows]), "rejected.csv");
}

function Tally({ result }: { result: ImportResult }) {
  const counts = {
    new: result.created,
    changed: result.updated,
    unchanged: result.unchanged,
    linked: result.linked || undefined,
    retired: result.retired,
    refused: result.refused,
  };
  return (
    <div className="totals tally">
      {Object.entries(counts).map(
        ([text, count]) =>
          count !== undefined && (
            <span key={text} className="card">
              <strong>{number(count)}</strong> {text}
            </span>
          ),
      )}
    </div>
  );
}

function Remarks({ title, remarks }: { title: string; remarks: Remark[] }) {
  return (
    <Table label={title} head={["Line", "Column", title]}>
      {remarks.slice(0, REMARKS_SHOWN).map(({ line, column, text }, i) => (
        <tr key={i}>
          <td>{line || "all"}</td>
          <td>{column}</td>
          <td>{sentence(text)}</td>
        </tr>
      ))}
    </Table>
  );
}

function Listed({ items }: { items: SyncItem[] }) {
  return (
    <Table label="The first entries of each kind" head={["Is", "Identifier", "Name", "Changes"]}>
      {items.map(({ action, id, name, changes }, i) => (
        <tr key={i}>
          <td>{action}</td>
          <td className="id">{id}</td>
          <td>{name}</td>
          <td>{changes}</td>
        </tr>
      ))}
    </Table>
  );
}

/** The trial has shown the refused rows, so the load goes on without them; any others stop it. */
function LoadButton({ result, isSync }: { result: ImportResult; isSync: boolean }) {
  const [isMeant, setMeant] = useState(false);
  const retired = result.retired ?? 0;
  const isDrastic = isSync && retired > 1 && 4 * retired > result.updated + result.unchanged;
  const load = () => void start(false, { partial: result.refused > 0, force: isSync && isMeant });
  return (
    <div className="row">
      <button className="primary" disabled={isDrastic && !isMeant} onClick={load}>
        {result.refused > 0 ? `Load, without ${counted(result.refused, "refused row")}` : "Load"}
      </button>
      {isDrastic && (
        <Check is={isMeant} onChange={setMeant}>
          I mean to retire {entries(retired)}, over a fifth of the list
        </Check>
      )}
    </div>
  );
}

function Afterwards({ undo, source }: { undo?: string | null; source?: string }) {
  return (
    <div className="row">
      <a className="button primary" href={hrefOf("review", { from: source })}>
        Review links
      </a>
      <a className="button" href={hrefOf("search", { source })}>
        See the entries
      </a>
      {undo && <button onClick={() => offerUndo(undo)}>Undo this import…</button>}
    </div>
  );
}

function Report({ run, mapping }: { run: Run; mapping: Mapping }) {
  const { result, problem, refused, warnings, listed, isTrial } = run;
  return (
    <>
      <Trouble problem={problem} />
      {!isTrial && (problem || !result) && (
        <p>
          What was loaded before it stopped stays; <a href={hrefOf("activity")}>Activity</a> has it. It is safe to load
          the file again.
        </p>
      )}
      {result && <Tally result={result} />}
      {isTrial && mapping.mode === "sync" && mapping.uses.some(({ role }) => role === LINK) && (
        <p className="quiet">The links are made after the list is loaded, and are not counted here.</p>
      )}
      {result && isTrial && !problem && <LoadButton result={result} isSync={mapping.mode === "sync"} />}
      {result && !isTrial && <Afterwards undo={result.undo} source={mapping.home.source} />}
      {refused.length > 0 && (
        <>
          <Remarks title="Refused because" remarks={refused} />
          <div>
            <button onClick={() => saveRejects(run)}>Download {counted(refused.length, "refused row")}</button>
          </div>
        </>
      )}
      {warnings.length > 0 && <Remarks title={counted(run.warningCount, "warning")} remarks={warnings} />}
      {listed.size > 0 && <Listed items={[...listed.values()].flat()} />}
    </>
  );
}

function titleOf({ isTrial, isOver, problem, result }: Run): string {
  if (isTrial) return "What would change";
  return !isOver ? "Loading" : result && !problem ? "Loaded" : "Stopped";
}

export function Outcome({ run, mapping }: { run?: Run; mapping: Mapping }) {
  const place = useRef<HTMLDivElement>(null);
  const stage = run && titleOf(run) + String(run.isOver);
  useEffect(() => {
    if (!stage) return;
    place.current?.focus();
    place.current?.scrollIntoView();
  }, [stage]);
  const trial = () => void start(true, { partial: true, force: mapping.mode === "sync" });
  const doing = run?.progress?.doing.startsWith("checking")
    ? "Checking the file…"
    : run?.isTrial
      ? "Comparing…"
      : "Loading…";
  return (
    <div ref={place} tabIndex={-1} className="stack">
      {run && (
        <Panel title={titleOf(run)} aside={!run.isOver && <button onClick={run.stop}>Stop</button>}>
          <div className="stack">
            {run.isOver ? <Report run={run} mapping={mapping} /> : <Working text={doing} progress={run.progress} />}
          </div>
        </Panel>
      )}
      {(!run || (run.isOver && (run.problem || !run.result))) && (
        <div>
          <button className="primary" onClick={trial}>
            Preview the changes
          </button>
        </div>
      )}
    </div>
  );
}
