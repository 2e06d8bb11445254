// Following the journal, so that what another reviewer settles leaves this one's queue.
import { useEffect } from "react";
import { get, refresh, revision } from "../../api/client";
import { keyText, labelOf, loadOtherNames, pointersIn, REJECTED } from "../../api/entries";
import type { Key, Page, Suggestion, Version } from "../../api/types";
import { updateStore } from "../../lib/store";
import { keyOfChange } from "../../ui/changes";
import { queue, without, type Card, type SystemPair } from "./queue";

const POLL_MS = 2500;

function rejectionsIn(versions: Version[]): Map<string, Key[]> {
  const rejected = new Map<string, Key[]>();
  for (const version of versions) {
    const key = keyOfChange(version);
    const change = version.changes.find(({ property }) => property === REJECTED);
    if (key && change) rejected.set(keyText(key), pointersIn(change.new));
  }
  return rejected;
}

async function stillOpen(cards: Card[], versions: Version[], sides: SystemPair): Promise<Card[]> {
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
async function catchUp(sides: SystemPair, mark: string | null): Promise<string | null> {
  const { cards, position } = queue.get();
  const written = revision.get();
  if (!cards) return null;
  const page = await get<Page<Version>>("history", {
    source: sides.from,
    since: position + 1,
    next: mark,
    limit: 1000,
  });
  const open = await stillOpen(cards, page.items, sides);
  if (queue.get().cards !== cards || revision.get() !== written) return mark;
  if (!page.next) updateStore(queue, { position: page.position });
  if (page.items.length === 0) return page.next;
  const inView = cards[0];
  if (inView && inView.key !== open[0]?.key)
    updateStore(queue, { notice: `${labelOf(inView.candidates[0])} has been settled by someone else.` });
  updateStore(queue, { cards: open });
  refresh();
  return page.next;
}

export function useOtherReviewers({ from, to, one_to_one }: SystemPair, isPaused: boolean): void {
  useEffect(() => {
    if (isPaused) return;
    let isFinished = false;
    async function poll() {
      let mark: string | null = null;
      while (!isFinished) {
        await new Promise((resume) => setTimeout(resume, mark ? POLL_MS / 10 : POLL_MS));
        if (!isFinished && !document.hidden) mark = await catchUp({ from, to, one_to_one }, mark).catch(() => null);
      }
    }
    void poll();
    return () => {
      isFinished = true;
    };
  }, [from, to, one_to_one, isPaused]);
}
