// Reading for a component: cancelled when it asks for something else, and repeated after a write or an outage.
import { useEffect, useRef, useState } from "react";
import { asProblem, encodeQuery, get, revision, type Problem, type Query } from "../api/client";
import type { Page } from "../api/types";
import { useStore } from "./store";

const RETRY_MS = 4000;

export interface Loaded<Value> {
  /** Undefined until the first answer for this subject. */
  value?: Value;
  /** The last answer, for any subject. */
  earlier?: Value;
  problem?: Problem;
  retry: () => void;
}

/** `subject` says what `load` reads; it runs again only when that differs. */
export function useLoad<Value>(subject: string, load: (signal: AbortSignal) => Promise<Value>): Loaded<Value> {
  const [answer, setAnswer] = useState<{ subject: string; value?: Value; problem?: Problem }>();
  const [tries, setTries] = useState(0);
  const written = useStore(revision);
  const latest = useRef(load);
  latest.current = load;
  const retry = () => setTries((count) => count + 1);

  useEffect(() => {
    const control = new AbortController();
    let timer: number | undefined;
    latest.current(control.signal).then(
      (value) => {
        if (!control.signal.aborted) setAnswer({ subject, value });
      },
      (error) => {
        if (control.signal.aborted) return;
        const problem = asProblem(error);
        setAnswer((last) => ({ subject, problem, value: last?.subject === subject ? last.value : undefined }));
        if (problem.isUnavailable) timer = setTimeout(retry, RETRY_MS);
      },
    );
    return () => {
      control.abort();
      clearTimeout(timer);
    };
  }, [subject, tries, written]);

  const current = answer?.subject === subject ? answer : undefined;
  return { value: current?.value, earlier: answer?.value, problem: current?.problem, retry };
}

export function useGet<Value>(route: string, query: Query = {}): Loaded<Value> {
  return useLoad(route + encodeQuery(query), (signal) => get<Value>(route, query, signal));
}

export function usePage<Item>(route: string, query: Query = {}): Loaded<Page<Item>> {
  return useGet(route, query);
}

/** The value, once it has stood for a moment. */
export function useDebounced<Value>(value: Value, milliseconds = 150): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value, milliseconds]);
  return settled;
}

export interface Action {
  isBusy: boolean;
  problem?: Problem;
  run: (work: () => Promise<unknown>) => void;
}

/** For what a button does. A second press while it runs does nothing. */
export function useAction(): Action {
  const [state, setState] = useState<{ isBusy: boolean; problem?: Problem }>({ isBusy: false });
  function run(work: () => Promise<unknown>) {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error) => setState({ isBusy: false, problem: asProblem(error) }),
    );
  }
  return { ...state, run };
}
