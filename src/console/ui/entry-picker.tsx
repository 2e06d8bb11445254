import { useState } from "react";
import { get } from "../api/client";
import { descriptionOf, keyText, escapePattern } from "../api/entries";
import type { Entry, Page } from "../api/types";
import { moveAmongStops } from "../lib/browser";
import { useLoad, useDebounced } from "../lib/load";
import { Dialog, Field, Name, Retired } from "./parts";
import { Await, Empty } from "./states";

interface Props {
  title: string;
  source?: string;
  without: Entry[];
  onPick: (entry: Entry) => void;
  onClose: () => void;
}

/** A dialog in which to search for one entry. */
export function EntryPicker({ title, source, without, onPick, onClose }: Props) {
  const [typed, setTyped] = useState("");
  const q = useDebounced(typed).trim();
  const found = useLoad(q, async (signal) => {
    const page = q ? await get<Page<Entry>>("search", { q, source: escapePattern(source) }, signal) : null;
    return (page?.items ?? []).filter((entry) => !without.some((own) => keyText(own) === keyText(entry)));
  });
  return (
    <Dialog title={title} onClose={onClose}>
      <div className="stack" onKeyDown={moveAmongStops}>
        <Field label="Identifier, name or description" value={typed} onText={setTyped} data-first data-stop />
        <Await loaded={{ ...found, value: found.value ?? found.earlier }}>
          {(all) => (
            <ul className="options">
              {all.map((entry) => (
                <li key={keyText(entry)}>
                  <button data-stop onClick={() => onPick(entry)}>
                    <Name of={entry} /> <span>{entry.name}</span> <span className="quiet">{descriptionOf(entry)}</span>
                    <Retired is={entry.inactive} />
                  </button>
                </li>
              ))}
            </ul>
          )}
        </Await>
        {q && found.value?.length === 0 && <Empty title="Nothing else answers to that." />}
      </div>
      <div className="row buttons">
        <button onClick={onClose}>Cancel</button>
      </div>
    </Dialog>
  );
}
