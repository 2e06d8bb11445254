// What a reviewer's keys do. The gateway reads each pair again before it writes, so a stale card does no harm.
import { write } from "../../api/client";
import { keyText, labelOf } from "../../api/entries";
import type { Key, RejectResult, Suggestion, AcceptResult, Undoable } from "../../api/types";
import { counted } from "../../lib/format";
import { updateStore } from "../../lib/store";
import { pairOf, otherOf, queue, without, type Card, type SystemPair, type Step } from "./queue";

const MOST_STEPS = 200;
const PAIRS_A_REQUEST = 500;

/** After a rejection, a runner-up that is less likely than this waits for its turn. */
const WORTH_A_LOOK = 10;

function cardsNow(): Card[] {
  return queue.get().cards ?? [];
}

/** An answer that comes after the reviewer has turned to other systems belongs to no card. */
function record(subject: string, text: string, cards: Card[], revert: Step["revert"]) {
  if (subject !== queue.get().subject) return;
  const steps = [...queue.get().steps.slice(-MOST_STEPS), { text, before: cardsNow(), revert }];
  updateStore(queue, { cards, steps, notice: undefined });
}

/** An entry's other candidates go; and where each has one partner at most, so do its partner's other suitors. */
export function withoutCompeting(cards: Card[], linked: [Key, Key][], sides: SystemPair): Card[] {
  const settled = new Set(linked.map(([own]) => keyText(own)));
  const taken = new Set(sides.one_to_one ? linked.map(([, other]) => keyText(other)) : []);
  return without(cards, (one) => settled.has(keyText(one)) || taken.has(keyText(otherOf(one))));
}

export function recordLinks(subject: string, linked: [Key, Key][], sides: SystemPair, written: Undoable[]): void {
  const [first] = linked;
  if (!first) return;
  const text =
    linked.length > 1 ? `Linked ${counted(linked.length, "pair")}.` : `Linked ${first.map(labelOf).join(" to ")}.`;
  const positions = written.flatMap(({ undo }) => undo ?? []);
  const revert = async () => {
    if (positions.length > 0) await write("undo", { positions });
  };
  record(subject, text, withoutCompeting(cardsNow(), linked, sides), revert);
}

/** Returns why the pairs that it did not link were refused. */
export async function accept(pairs: [Key, Key][], sides: SystemPair): Promise<string[]> {
  const { subject } = queue.get();
  const answers: AcceptResult[] = [];
  const outcomes = () => answers.flatMap(({ items }) => items);
  try {
    for (let first = 0; first < pairs.length; first += PAIRS_A_REQUEST)
      answers.push(await write<AcceptResult>("accept", { pairs: pairs.slice(first, first + PAIRS_A_REQUEST) }));
  } finally {
    const all = outcomes();
    recordLinks(
      subject,
      pairs.filter((_, i) => all[i]?.problem === null),
      sides,
      answers,
    );
  }
  return outcomes().flatMap(({ problem }) => problem ?? []);
}

function requeueIfUnlikely(cards: Card[]): Card[] {
  const [first, ...rest] = cards;
  if (!first || first.candidates[0].likelihood >= WORTH_A_LOOK) return cards;
  const index = rest.findIndex(
    (card) => card.isSkipped || card.candidates[0].likelihood < first.candidates[0].likelihood,
  );
  rest.splice(index < 0 ? rest.length : index, 0, first);
  return rest;
}

export async function reject(suggestion: Suggestion): Promise<void> {
  const { subject } = queue.get();
  const entries = pairOf(suggestion);
  const { changed } = await write<RejectResult>("reject", { entries });
  const rest = without(cardsNow(), (one) => one === suggestion);
  const cards = rest[0]?.key === keyText(suggestion) ? requeueIfUnlikely(rest) : rest;
  const revert = async () => {
    if (changed) await write("reject", { entries, reopen: true });
  };
  record(subject, `${entries.map(labelOf).join(" is not ")}.`, cards, revert);
}

export function skip(): void {
  const [first, ...rest] = cardsNow();
  if (!first) return;
  const cards = [...rest, { ...first, isSkipped: true }];
  record(queue.get().subject, `Skipped ${labelOf(first.candidates[0])}.`, cards, () => Promise.resolve());
}

export function bringForward(card: Card): void {
  updateStore(queue, { cards: [card, ...cardsNow().filter((other) => other !== card)] });
}

export async function undoStep(): Promise<void> {
  const { steps, subject } = queue.get();
  const step = steps.at(-1);
  await step?.revert();
  if (step && subject === queue.get().subject)
    updateStore(queue, { cards: step.before, steps: steps.slice(0, -1), notice: `Taken back: ${step.text}` });
}
