// Following the journal, so that what another reviewer settles leaves this one's queue.
import { useEffect } from "react";
import { get, refresh, revision } from "../../api/client";
import { keyText, labelOf, loadOtherNames, pointersIn, REJECTED } from "../../api/entries";
import type { Key, Page, Suggestion, Version } from "../../api/types";
import { amend } from "../../lib/store";
import { keyOfChange } from "../../ui/changes";
import { queue, without, type Card, type Sides } from "./queue";

const POLL_MS = 2500;

function rejectionsIn(versions: Version[]): Map<string, Key[]> {
  const rejected = new Map<string, Key[]>();
  for (const version of versions) {
    const [key, change] = [keyOfChange(version), version.changes.find(({ property }) => property === REJECTED)];
    if (key && change) rejected.set(keyText(key), pointersIn(change.new));
  }
  return rejected;
}

async function stillOpen(cards: Card[], versions: Version[], sides: Sides): Promise<Card[]> {
  const waiting = new Set(cards.map((card) => card.key));
  const changed = versions.flatMap((version) => keyOfChange(version) ?? []).filter((key) => waiting.has(keyText(key)));
  const partners = await loadOtherNames(changed, { source: sides.from, to: sides.to });
  const taken = new Set(sides.one_to_one ? [...partners.values()].flat().map(({ id }) => id) : []);
  const rejected = rejectionsIn(versions);
  const isRejected = (one: Suggestion) =>
    !!rejected.get(keyText(one))?.some(({ source, id }) => source === one.other_source && id === one.other_id);
  return without(cards, (one) => partners.has(keyText(one)) || taken.has(one.other_id) || isRejected(one));
}

/** Reads one page of changes, and returns the mark of the next. It starts over if the reviewer acts meanwhile. */
async function catchUp(sides: Sides, mark: string | null): Promise<string | null> {
  const [{ cards, position }, written] = [queue.get(), revision.get()];
  if (!cards) return null;
  const page = await get<Page<Version>>("history", {
    source: sides.from,
    since: position + 1,
    next: mark,
    limit: 1000,
  });
  const open = await stillOpen(cards, page.items, sides);
  if (queue.get().cards !== cards || revision.get() !== written) return mark;
  if (!page.next) amend(queue, { position: page.position });
  if (page.items.length === 0) return page.next;
  const inView = cards[0];
  if (inView && inView.key !== open[0]?.key)
    amend(queue, { notice: `${labelOf(inView.candidates[0])} has been settled by someone else.` });
  amend(queue, { cards: open });
  refresh();
  return page.next;
}

export function useColleagues({ from, to, one_to_one }: Sides, isPaused: boolean): void {
  useEffect(() => {
    if (isPaused) return;
    let isOver = false;
    void (async () => {
      for (let mark: string | null = null; !isOver;) {
        await new Promise((resume) => setTimeout(resume, mark ? POLL_MS / 10 : POLL_MS));
        if (!isOver && !document.hidden) mark = await catchUp({ from, to, one_to_one }, mark).catch(() => null);
      }
    })();
    return () => void (isOver = true);
  }, [from, to, one_to_one, isPaused]);
}
