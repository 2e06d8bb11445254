import { useState, type ReactNode } from "react";
import { encodeQuery, type Query } from "../api/client";
import type { Page } from "../api/types";
import { usePage } from "../lib/load";
import { Await } from "./states";

interface Props<Item> {
  route: string;
  query: Query;
  empty: ReactNode;
  children: (items: Item[]) => ReactNode;
  /** While a new query is read, the last one's items stay: for a list that follows typing. */
  keepsPrevious?: boolean;
}

/** A list, one page at a time. Each page takes the place of the one before, so that none grows without end. */
export function PagedList<Item>({ route, query, empty, children, keepsPrevious }: Props<Item>) {
  const subject = route + encodeQuery(query);
  const [turned, setTurned] = useState({ subject, marks: [] as string[] });
  const marks = turned.subject === subject ? turned.marks : [];
  const loaded = usePage<Item>(route, { ...query, next: marks.at(-1) });
  const shown = loaded.value ?? (keepsPrevious || turned.subject === subject ? loaded.earlier : undefined);
  const next = loaded.value?.next;
  const turn = (to: string[]) => setTurned({ subject, marks: to });
  return (
    <Await<Page<Item>> loaded={{ ...loaded, value: shown }}>
      {(page) => (
        <div aria-busy={!loaded.value}>
          {page.items.length === 0 ? empty : children(page.items)}
          {(marks.length > 0 || page.next) && (
            <div className="row pager">
              <button type="button" disabled={marks.length === 0} onClick={() => turn(marks.slice(0, -1))}>
                Previous
              </button>
              <span className="quiet">Page {marks.length + 1}</span>
              <button type="button" disabled={!page.next} onClick={() => next && turn([...marks, next])}>
                Next
              </button>
            </div>
          )}
        </div>
      )}
    </Await>
  );
}
