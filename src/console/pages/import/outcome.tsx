// The preview, the load, and what came of them.
import { useEffect, useRef, useState } from "react";
import type { ImportResult, RowMessage, SyncItem } from "../../api/types";
import { csvFile, save } from "../../lib/files";
import { counted, entries, number, sentence } from "../../lib/format";
import { hrefOf } from "../../lib/route";
import { Checkbox, Panel, Table } from "../../ui/parts";
import { ProblemNotice, ProgressBar } from "../../ui/states";
import { offerUndo } from "../../ui/undo";
import { startImport, type Run } from "./job";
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

function RowMessages({ title, remarks }: { title: string; remarks: RowMessage[] }) {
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

/** The preview has shown the refused rows, so the load goes on without them; any others stop it. */
function LoadButton({ result, isSync }: { result: ImportResult; isSync: boolean }) {
  const [isMeant, setMeant] = useState(false);
  const retired = result.retired ?? 0;
  const isDrastic = isSync && retired > 1 && 4 * retired > result.updated + result.unchanged;
  const load = () => void startImport(false, { partial: result.refused > 0, force: isSync && isMeant });
  return (
    <div className="row">
      <button className="primary" disabled={isDrastic && !isMeant} onClick={load}>
        {result.refused > 0 ? `Load, without ${counted(result.refused, "refused row")}` : "Load"}
      </button>
      {isDrastic && (
        <Checkbox is={isMeant} onChange={setMeant}>
          I mean to retire {entries(retired)}, over a fifth of the list
        </Checkbox>
      )}
    </div>
  );
}

function NextSteps({ undo, source }: { undo?: string | null; source?: string }) {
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
  const { result, problem, refused, warnings, listed, isPreview } = run;
  return (
    <>
      <ProblemNotice problem={problem} />
      {!isPreview && (problem || !result) && (
        <p>
          What was loaded before it stopped stays; <a href={hrefOf("activity")}>Activity</a> has it. It is safe to load
          the file again.
        </p>
      )}
      {result && <Tally result={result} />}
      {isPreview && mapping.mode === "sync" && mapping.uses.some(({ role }) => role === LINK) && (
        <p className="quiet">The links are made after the list is loaded, and are not counted here.</p>
      )}
      {result && isPreview && !problem && <LoadButton result={result} isSync={mapping.mode === "sync"} />}
      {result && !isPreview && <NextSteps undo={result.undo} source={mapping.home.source} />}
      {refused.length > 0 && (
        <>
          <RowMessages title="Refused because" remarks={refused} />
          <div>
            <button onClick={() => saveRejects(run)}>Download {counted(refused.length, "refused row")}</button>
          </div>
        </>
      )}
      {warnings.length > 0 && <RowMessages title={counted(run.warningCount, "warning")} remarks={warnings} />}
      {listed.size > 0 && <Listed items={[...listed.values()].flat()} />}
    </>
  );
}

function titleOf({ isPreview, isFinished, problem, result }: Run): string {
  if (isPreview) return "What would change";
  if (!isFinished) return "Loading";
  return result && !problem ? "Loaded" : "Stopped";
}

function progressText({ progress, isPreview }: Run): string {
  if (progress?.doing.startsWith("checking")) return "Checking the file…";
  return isPreview ? "Comparing…" : "Loading…";
}

export function Outcome({ run, mapping }: { run?: Run; mapping: Mapping }) {
  const container = useRef<HTMLDivElement>(null);
  const stage = run && titleOf(run) + String(run.isFinished);
  useEffect(() => {
    if (!stage) return;
    container.current?.focus();
    container.current?.scrollIntoView();
  }, [stage]);
  const preview = () => void startImport(true, { partial: true, force: mapping.mode === "sync" });

  return (
    <div ref={container} tabIndex={-1} className="stack">
      {run && (
        <Panel title={titleOf(run)} aside={!run.isFinished && <button onClick={run.stop}>Stop</button>}>
          <div className="stack">
            {run.isFinished ? (
              <Report run={run} mapping={mapping} />
            ) : (
              <ProgressBar text={progressText(run)} progress={run.progress} />
            )}
          </div>
        </Panel>
      )}
      {(!run || (run.isFinished && (run.problem || !run.result))) && (
        <div>
          <button className="primary" onClick={preview}>
            Preview the changes
          </button>
        </div>
      )}
    </div>
  );
}
