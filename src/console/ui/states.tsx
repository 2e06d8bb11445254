// What stands in for something that is loading, empty, denied or out of reach.
import { useEffect, useState, type ReactNode } from "react";
import type { Problem } from "../api/client";
import type { Progress } from "../api/types";
import { number, sentence } from "../lib/format";
import type { Loaded } from "../lib/load";

const SLOW_MS = 5000;
const FAULTS_SHOWN = 5;

export function Loading() {
  const [isSlow, setSlow] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setSlow(true), SLOW_MS);
    return () => clearTimeout(timer);
  }, []);
  return (
    <p className="loading" role="status">
      {isSlow ? "Still waiting. The registry is busy, or its processor is not running." : "Loading…"}
    </p>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }) {
  return (
    <div className="empty">
      <strong>{title}</strong>
      {children}
    </div>
  );
}

function explain(problem: Problem): [string, string] {
  if (problem.details.outcome)
    return ["No answer came.", "The change may have been made all the same: see Activity before you repeat it."];
  if (problem.isUnavailable) return ["The server is away.", sentence(problem.message)];
  if (problem.isForbidden) return ["You are not allowed to do this.", sentence(problem.message)];
  return ["That did not work.", sentence(problem.message)];
}

export function ProblemNotice({ problem, retry }: { problem?: Problem; retry?: () => void }) {
  if (!problem) return null;
  const [title, text] = explain(problem);
  return (
    <div className="notice bad" role="alert">
      <p>
        <strong>{title}</strong> {text}
      </p>
      {problem.details.faults?.slice(1, FAULTS_SHOWN).map((fault, i) => (
        <p key={i}>{sentence(fault.description)}</p>
      ))}
      {retry && !problem.isForbidden && (
        <button type="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** What was read before stays in view under a problem. */
export function Await<Value>({ loaded, children }: { loaded: Loaded<Value>; children: (value: Value) => ReactNode }) {
  return (
    <>
      <ProblemNotice problem={loaded.problem} retry={loaded.retry} />
      {loaded.value !== undefined ? children(loaded.value) : !loaded.problem && <Loading />}
    </>
  );
}

export function ProgressBar({ text, progress }: { text: string; progress?: Progress }) {
  const isKnown = progress && progress.total > 0;
  return (
    <div className="working" role="status">
      <span>
        {text}
        {isKnown && <span className="quiet"> {number(Math.floor((100 * progress.done) / progress.total))}%</span>}
      </span>
      <progress aria-label={text} value={isKnown ? progress.done : undefined} max={progress?.total} />
    </div>
  );
}
