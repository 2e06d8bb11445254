import { keyText, labelOf, loadThing, type Thing } from "../../api/entries";
import type { Key, Suggestion } from "../../api/types";
import { useLoad } from "../../lib/load";
import { thingHref } from "../../lib/route";
import { ComparisonRow, compareFields } from "../../ui/comparison";
import { Hidden, Table } from "../../ui/parts";
import { HighlightedText, wordsIn } from "./highlight";
import { pairOf } from "./queue";

const HIGH_FROM = 90;
const LOW_BELOW = 50;

function likelihoodClass(percent: number): string {
  if (percent >= HIGH_FROM) return "high";
  return percent < LOW_BELOW ? "low" : "";
}

export function Likelihood({ of: { likelihood } }: { of: Suggestion }) {
  return <span className={`likelihood ${likelihoodClass(likelihood)}`}>{likelihood}%</span>;
}

function otherNames(thing: Thing): string {
  return thing.members.slice(1).map(labelOf).join(", ");
}

/** What the suggestion tells is shown at once, and the entries' properties when they have been read. */
export function Pair({ suggestion }: { suggestion: Suggestion }) {
  const keys = pairOf(suggestion);
  const live = useLoad(keys.map(keyText).join("\n"), (signal) =>
    Promise.all(keys.map((key) => loadThing(key, signal))),
  );
  const things = live.value?.every(Boolean) ? (live.value as Thing[]) : [];
  const told = [
    { label: "Name", texts: [suggestion.name, suggestion.other_name] },
    { label: "Description", texts: [suggestion.description, suggestion.other_description] },
  ].filter(({ texts }) => texts.some(Boolean));
  const facts = things.length > 0 ? compareFields(things.map(({ entry }) => entry)) : told;
  const wordsOf = (key: Key, side: number) => wordsIn([key.id, ...facts.map(({ texts }) => texts[side] ?? null)]);
  const words = [wordsOf(keys[1], 1), wordsOf(keys[0], 0)];
  const marked = (text: string | null, side: number) => (
    <HighlightedText text={text} words={words[side] ?? new Set()} />
  );
  const ids = keys.map((key, side) => (
    <a key={side} className="id large" href={thingHref(key)}>
      {marked(key.id, side)}
    </a>
  ));
  return (
    <Table
      label="The two entries"
      className="comparison pair"
      head={[<Hidden>Fact</Hidden>, ...keys.map(({ source }) => source)]}
    >
      <ComparisonRow label="Identifier" cells={ids} />
      {facts.map(({ label, texts }, i) => (
        <ComparisonRow key={i} label={label} cells={texts.map(marked)} />
      ))}
      {things.some(otherNames) && <ComparisonRow label="Linked to" cells={things.map(otherNames)} />}
    </Table>
  );
}
