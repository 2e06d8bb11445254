// The suggestions that wait for a reviewer. They are kept while other pages are visited.
import { asProblem, encodeQuery, runJob, type Problem } from "../../api/client";
import { keyOf, keyText } from "../../api/entries";
import type { Key, MatchEvent, MatchResult, Progress, Suggestion } from "../../api/types";
import { updateStore, createStore } from "../../lib/store";

/** The gateway sends only this many entries at a time, the likeliest. */
const BATCH = 2000;
const CANDIDATES = 4;

export interface SystemPair {
  from: string;
  to: string;
  one_to_one: boolean;
}

/** An entry, and what it may be the same as: at least one, best first. */
export interface Card {
  key: string;
  candidates: [Suggestion, ...Suggestion[]];
  isSkipped?: boolean;
}

export interface Step {
  text: string;
  before: Card[];
  revert: () => Promise<unknown>;
}

export interface Queue {
  subject: string;
  /** Undefined while they are being found. The first is the one in view. */
  cards?: Card[];
  progress?: Progress;
  problem?: Problem;
  /** Up to which the cards reflect the journal. */
  position: number;
  isWhole: boolean;
  steps: Step[];
  notice?: string;
}

const blank: Queue = { subject: "", position: 0, isWhole: true, steps: [] };
export const queue = createStore(blank);
let finding = new AbortController();

export function subjectOf(sides: SystemPair): string {
  return encodeQuery({ ...sides });
}

export function otherOf(suggestion: Suggestion): Key {
  return {
    source: suggestion.other_source,
    id: suggestion.other_id,
    registry: suggestion.other_registry,
    category: suggestion.other_category,
    category_source: suggestion.other_category_source,
  };
}

export function pairOf(suggestion: Suggestion): [Key, Key] {
  return [keyOf(suggestion), otherOf(suggestion)];
}

/** A card that is left with no candidate goes too. */
export function without(cards: Card[], isGone: (candidate: Suggestion) => boolean): Card[] {
  return cards.flatMap((card): Card[] => {
    const [first, ...rest] = card.candidates.filter((candidate) => !isGone(candidate));
    return first ? [{ ...card, candidates: [first, ...rest] }] : [];
  });
}

function addSuggestion(cards: Card[], suggestion: Suggestion, skipped: Set<string>) {
  const key = keyText(suggestion);
  const last = cards.at(-1);
  if (last?.key === key) last.candidates.push(suggestion);
  else cards.push({ key, candidates: [suggestion], isSkipped: skipped.has(key) });
}

/** What was skipped goes last, and does not count towards the batch. */
export async function findSuggestions(sides: SystemPair): Promise<void> {
  const subject = subjectOf(sides);
  const earlier = queue.get();
  const kept = earlier.subject === subject ? (earlier.cards ?? []) : [];
  const skipped = new Set(kept.filter((card) => card.isSkipped).map((card) => card.key));
  const query = { ...sides, top: CANDIDATES, min: 1, limit: BATCH + skipped.size };
  const cards: Card[] = [];
  finding.abort();
  finding = new AbortController();
  const { signal } = finding;
  queue.set({ ...blank, subject });
  try {
    const { position } = await runJob<MatchEvent, MatchResult>("match", query, { signal }, (event) => {
      if (event.event === "item") addSuggestion(cards, event.item, skipped);
      else if (!signal.aborted) updateStore(queue, { progress: event });
    });
    cards.sort((one, other) => Number(one.isSkipped) - Number(other.isSkipped));
    if (!signal.aborted) updateStore(queue, { cards, position, isWhole: cards.length < query.limit });
  } catch (error) {
    if (!signal.aborted) updateStore(queue, { problem: asProblem(error) });
  }
}
