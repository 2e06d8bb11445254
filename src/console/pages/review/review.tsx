import { useEffect, useState } from "react";
import type { Count } from "../../api/types";
import { counted, number } from "../../lib/format";
import { useAction, usePage } from "../../lib/load";
import { updateParameters, hrefOf, type RouteParameters } from "../../lib/route";
import { useStore } from "../../lib/store";
import { Checkbox, Select, Heading, optionsOf, Panel, Share, useSystems } from "../../ui/parts";
import { Await, Empty, ProblemNotice, ProgressBar } from "../../ui/states";
import { useOtherReviewers } from "./other-reviewers";
import { bringForward, undoStep } from "./decisions";
import { CurrentCard, KeyButton } from "./card";
import { AcceptMany } from "./accept-many";
import { Likelihood } from "./pair";
import { findSuggestions, queue, subjectOf, type Card, type Queue, type SystemPair } from "./queue";
import { Rejected } from "./rejected";

const UPCOMING = 12;

function LinkedShare({ sides: { from, to } }: { sides: SystemPair }) {
  const counts = usePage<Count>("counts").value?.items.filter(({ source }) => source === from) ?? [];
  const linked = counts.find((count) => count.other_source === to)?.linked ?? 0;
  const all = counts[0]?.entries;
  if (!all) return null;
  return (
    <span className="row standing">
      {number(linked)} of {number(all)} linked <Share part={linked} whole={all} label={`${from} linked to ${to}`} />
    </span>
  );
}

function Upcoming({ cards, isWhole, sides }: { cards: Card[]; isWhole: boolean; sides: SystemPair }) {
  const [isAccepting, setAccepting] = useState(false);
  return (
    <Panel
      title={`${isWhole ? "" : "The best "}${number(cards.length)} to review`}
      aside={<button onClick={() => setAccepting(true)}>Accept many…</button>}
    >
      <ul className="options">
        {cards.slice(0, UPCOMING).map((card, i) => (
          <li key={card.key}>
            <button aria-pressed={i === 0} onClick={() => bringForward(card)}>
              <Likelihood of={card.candidates[0]} /> <span className="id">{card.candidates[0].id}</span>
              {card.isSkipped && <span className="badge">skipped</span>}
            </button>
          </li>
        ))}
      </ul>
      {isAccepting && <AcceptMany cards={cards} sides={sides} onClose={() => setAccepting(false)} />}
    </Panel>
  );
}

function Workspace({ state, cards, sides }: { state: Queue; cards: Card[]; sides: SystemPair }) {
  const action = useAction();
  const [card] = cards;
  useOtherReviewers(sides, action.isBusy);
  return (
    <div className="columns workspace" aria-busy={action.isBusy}>
      <div className="panel stack">
        <div className="heading">
          <span role="status" className={state.notice ? undefined : "quiet"}>
            {state.notice ?? state.steps.at(-1)?.text ?? (card && "Are these the same thing?")}
          </span>
          <KeyButton letter="u" text="Undo" disabled={state.steps.length === 0} onPress={() => action.run(undoStep)} />
        </div>
        <ProblemNotice problem={action.problem} />
        {card ? (
          <CurrentCard key={`${card.key}\t${card.candidates.length}`} card={card} sides={sides} action={action} />
        ) : (
          <Empty
            title={state.isWhole ? "Nothing is left to review." : "This batch is done; suggest again for the next."}
          >
            <a href={hrefOf("search", { source: sides.from, links: `lacks:${sides.to}` })}>
              See what still has no name in {sides.to}
            </a>
          </Empty>
        )}
      </div>
      {card && <Upcoming cards={cards} isWhole={state.isWhole} sides={sides} />}
    </div>
  );
}

function Suggestions({ sides }: { sides: SystemPair }) {
  const state = useStore(queue);
  const { from, to, one_to_one } = sides;
  const isOurs = state.subject === subjectOf(sides);
  useEffect(() => {
    if (!isOurs) void findSuggestions({ from, to, one_to_one });
  }, [isOurs, from, to, one_to_one]);
  if (isOurs && state.problem)
    return <ProblemNotice problem={state.problem} retry={() => void findSuggestions(sides)} />;
  if (isOurs && state.cards) return <Workspace state={state} cards={state.cards} sides={sides} />;
  const isReading = !state.progress || state.progress.doing === "entry";
  return (
    <div className="panel">
      <ProgressBar text={isReading ? `Reading ${from} and ${to}…` : "Comparing them…"} progress={state.progress} />
    </div>
  );
}

function NoSystemsChosen() {
  return (
    <Await loaded={usePage<Count>("counts")}>
      {({ items }) => (
        <div className="panel">
          {new Set(items.map(({ source }) => source)).size < 2 ? (
            <Empty title={`A review takes two systems, and there ${items.length ? "is one" : "are none"}.`}>
              <a href={hrefOf("import")}>Import a list</a>
            </Empty>
          ) : (
            <Empty
              title={`Choose two of the ${counted(items.filter((count) => !count.other_source).length, "system")}.`}
            >
              Start from the one that may have several entries for one thing, such as a historian’s signals.
            </Empty>
          )}
        </div>
      )}
    </Await>
  );
}

export function Review({ parameters }: { parameters: RouteParameters }) {
  const { from, to, one_to_one, view } = parameters;
  const systems = useSystems();
  const sides = from && to && from !== to ? { from, to, one_to_one: !!one_to_one } : null;
  const choose = (name: string) => (text: string) => {
    updateParameters({ [name]: text });
    if (name === "from" ? to : from) document.querySelector("main")?.focus();
  };
  return (
    <>
      <Heading title="Review">
        <nav className="tabs" aria-label="View">
          <a href={hrefOf("review", { ...parameters, view: null })} aria-current={!view}>
            Suggestions
          </a>
          <a href={hrefOf("review", { ...parameters, view: "rejected" })} aria-current={!!view}>
            Rejected
          </a>
        </nav>
      </Heading>
      <div className="row filters">
        <Select
          label="For the entries of"
          value={from}
          options={optionsOf("Choose…", systems)}
          onText={choose("from")}
        />
        <Select
          label="Find partners in"
          value={to}
          options={optionsOf(
            "Choose…",
            systems.filter((one) => one !== from),
          )}
          onText={choose("to")}
        />
        <Checkbox is={!!one_to_one} onChange={(is) => updateParameters({ one_to_one: is })}>
          No two share a partner
        </Checkbox>
        {sides && !view && <button onClick={() => void findSuggestions(sides)}>Suggest again</button>}
        {sides && <LinkedShare sides={sides} />}
      </div>
      {!sides && <NoSystemsChosen />}
      {sides && view && <Rejected sides={sides} />}
      {sides && !view && <Suggestions sides={sides} />}
    </>
  );
}
