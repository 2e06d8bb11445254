// The card in view, and the keys that decide it.
import { useState } from "react";
import { Problem } from "../../api/client";
import { keyOf, labelOf, loadThing } from "../../api/entries";
import type { Key } from "../../api/types";
import { useKeys } from "../../lib/browser";
import { sentence } from "../../lib/format";
import type { Action } from "../../lib/load";
import { updateStore } from "../../lib/store";
import { EntryPicker } from "../../ui/entry-picker";
import { LinkDialog } from "../../ui/link-dialog";
import { accept, recordLinks, reject, skip, withoutCompeting } from "./decisions";
import { Likelihood, Pair } from "./pair";
import { pairOf, queue, subjectOf, type Card, type SystemPair } from "./queue";

export function KeyButton(props: {
  letter: string;
  text: string;
  onPress: () => void;
  kind?: string;
  disabled?: boolean;
}) {
  useKeys(props.disabled ? {} : { [props.letter]: props.onPress });
  return (
    <button className={props.kind} aria-keyshortcuts={props.letter} disabled={props.disabled} onClick={props.onPress}>
      {props.text} <kbd aria-hidden>{props.letter.toUpperCase()}</kbd>
    </button>
  );
}

function Candidates({ card, chosen, onChoose }: { card: Card; chosen: number; onChoose: (index: number) => void }) {
  useKeys(Object.fromEntries(card.candidates.map((_, i) => [String(i + 1), () => onChoose(i)])));
  if (card.candidates.length === 1) return null;
  return (
    <ul className="options" aria-label="Candidates">
      {card.candidates.map((candidate, i) => (
        <li key={i}>
          <button aria-pressed={i === chosen} onClick={() => onChoose(i)}>
            <kbd>{i + 1}</kbd> <Likelihood of={candidate} /> <span className="id">{candidate.other_id}</span>
            <span>{candidate.other_name}</span> <span className="quiet">{candidate.other_description}</span>
          </button>
        </li>
      ))}
    </ul>
  );
}

/** Returns whether linking them would take a merge of two groups, which the reviewer has to see first. */
async function link(pair: [Key, Key], sides: SystemPair): Promise<boolean> {
  const [refusal] = await accept([pair], sides);
  if (!refusal) return false;
  const [own, other] = await Promise.all(pair.map((key) => loadThing(key)));
  const partner = own?.members.find(({ source }) => source === sides.to);
  if (!partner && own?.entry.cirid && other?.entry.cirid) return true;
  if (!partner) throw new Problem({ status: 409, detail: refusal });
  const cards = withoutCompeting(queue.get().cards ?? [], [[pair[0], partner]], sides);
  updateStore(queue, {
    cards,
    notice: `Not linked: someone else has linked ${labelOf(pair[0])} to ${labelOf(partner)}.`,
  });
  return false;
}

export function CurrentCard({ card, sides, action }: { card: Card; sides: SystemPair; action: Action }) {
  const [chosen, setChosen] = useState(0);
  const [dialog, setDialog] = useState<"finder" | [Key, Key] | null>(null);
  const suggestion = card.candidates[chosen] ?? card.candidates[0];
  const close = () => setDialog(null);
  const same = (pair: [Key, Key]) => action.run(async () => setDialog((await link(pair, sides)) ? pair : null));
  function skipUnlessBusy() {
    if (!action.isBusy) skip();
  }
  function linkToFound(entry: Key) {
    close();
    same([keyOf(suggestion), keyOf(entry)]);
  }
  return (
    <div className="stack">
      <div className="row verdicts">
        <KeyButton letter="y" text="Same" kind="primary" onPress={() => same(pairOf(suggestion))} />
        <KeyButton letter="n" text="Not the same" onPress={() => action.run(() => reject(suggestion))} />
        <KeyButton letter="s" text="Skip" onPress={skipUnlessBusy} />
        <KeyButton letter="f" text="Find another…" onPress={() => setDialog("finder")} />
      </div>
      <p className="reason">
        <Likelihood of={suggestion} /> {sentence(suggestion.because)}
      </p>
      <Pair suggestion={suggestion} />
      <Candidates card={card} chosen={chosen} onChoose={setChosen} />
      {dialog === "finder" && (
        <EntryPicker
          title={`What does ${sides.to} call ${suggestion.id}?`}
          source={sides.to}
          without={[]}
          onPick={linkToFound}
          onClose={close}
        />
      )}
      {Array.isArray(dialog) && (
        <LinkDialog
          pair={dialog}
          onLinked={(written) => recordLinks(subjectOf(sides), [dialog], sides, [written])}
          onClose={close}
        />
      )}
    </div>
  );
}
