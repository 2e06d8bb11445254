import { request, type Query } from "../../api/client";
import { escapePattern } from "../../api/entries";
import type { Entry, EntryCount } from "../../api/types";
import { moveAmongStops } from "../../lib/browser";
import { save } from "../../lib/files";
import { entries } from "../../lib/format";
import { useAction, useGet, useDebounced } from "../../lib/load";
import { updateParameters, hrefOf, type RouteParameters } from "../../lib/route";
import { PagedList } from "../../ui/paged-list";
import { Select, Field, Heading, optionsOf, TimeField, useSystems, type Options } from "../../ui/parts";
import { Empty, ProblemNotice } from "../../ui/states";
import { TreeLevel } from "../../ui/tree";
import { Results } from "./results";

function linkOptions(systems: string[]): Options {
  return [
    ["", "Linked or not"],
    ["any", "Linked"],
    ["none", "Not linked"],
    ...systems.map((system): Options[0] => [`to:${system}`, `Has a name in ${system}`]),
    ...systems.map((system): Options[0] => [`lacks:${system}`, `Lacks a name in ${system}`]),
  ];
}

function queryOf({ q, source, registry, category, links = "", where, as_of }: RouteParameters): Query {
  return {
    q: q?.trim(),
    source: escapePattern(source),
    registry: registry?.trim() && `${escapePattern(registry.trim())}*`,
    category: category?.trim() && `${escapePattern(category.trim())}*`,
    linked: links === "any",
    unlinked: links === "none",
    linked_to: /^to:(.*)/.exec(links)?.[1],
    lacks: /^lacks:(.*)/.exec(links)?.[1],
    where: where?.trim(),
    as_of,
  };
}

function Filters({ parameters, systems }: { parameters: RouteParameters; systems: string[] }) {
  const chosen = (name: string) => ({
    value: parameters[name],
    onText: (text: string) => updateParameters({ [name]: text }),
  });
  const typed = (name: string) => ({
    ...chosen(name),
    onText: (text: string) => updateParameters({ [name]: text }, "replaceState"),
  });
  return (
    <div className="row filters">
      <Select label="System" options={optionsOf("Any", systems)} {...chosen("source")} />
      {!parameters.view && (
        <>
          <Select label="Links" options={linkOptions(systems)} {...chosen("links")} />
          <Field label="Registry" size={10} {...typed("registry")} />
          <Field label="Category" size={10} {...typed("category")} />
          <Field label="Condition" placeholder="Power>50" size={16} {...typed("where")} />
        </>
      )}
      <TimeField label="As of" {...typed("as_of")} />
    </div>
  );
}

function Exports({ query }: { query: Query }) {
  const action = useAction();
  function offer(text: string, name: string, more: Query) {
    const download = async () => save(await (await request("export", { ...query, ...more })).blob(), name);
    return (
      <button className="small" disabled={action.isBusy} onClick={() => action.run(download)}>
        {text}
      </button>
    );
  }
  return (
    <>
      <span className="row">
        <span className="quiet">{action.isBusy ? "Writing the file…" : "Export"}</span>
        {offer("Workbook", "entries.xlsx", { format: "xlsx" })}
        {offer("CSV", "entries.csv", { format: "csv", bom: true })}
        {!query.q && offer("Cross-reference", "cross-reference.xlsx", { format: "xlsx", layout: "wide", names: true })}
      </span>
      <ProblemNotice problem={action.problem} />
    </>
  );
}

/** Counting may read every entry, so it comes after the page, and is left out if it fails. */
function Total({ query }: { query: Query }) {
  const total = useGet<EntryCount>("entries/count", query).value;
  return <>{total && entries(total.count)}</>;
}

function List({ parameters }: { parameters: RouteParameters }) {
  const settled = useDebounced(parameters);
  const query = queryOf(settled);
  const empty = (
    <Empty title={query.q ? "Nothing answers to that." : "No entries."}>
      Try a part of a number or of a word, or fewer filters.
    </Empty>
  );
  return (
    <div
      className="panel results"
      aria-busy={settled !== parameters}
      onKeyDown={(event) => moveAmongStops(event, document)}
    >
      <PagedList<Entry>
        route={query.q ? "search" : "entries"}
        query={{ ...query, limit: 50 }}
        empty={empty}
        keepsPrevious
      >
        {(found) => (
          <>
            <div className="heading">
              <span className="quiet">{query.q ? "Best first" : <Total query={query} />}</span>
              <Exports query={query} />
            </div>
            <Results found={found} asOf={settled.as_of} />
          </>
        )}
      </PagedList>
    </div>
  );
}

function Hierarchy({ parameters: { source, as_of } }: { parameters: RouteParameters }) {
  return (
    <div className="panel" onKeyDown={moveAmongStops}>
      {source ? (
        <TreeLevel within={{ source }} asOf={as_of} />
      ) : (
        <Empty title="Choose a system.">Each has a hierarchy of its own.</Empty>
      )}
    </div>
  );
}

export function Search({ parameters }: { parameters: RouteParameters }) {
  const { source, as_of, view } = parameters;
  return (
    <>
      <Heading title="Search">
        <nav className="tabs" aria-label="View">
          <a href={hrefOf("search", { source, as_of })} aria-current={!view}>
            List
          </a>
          <a href={hrefOf("search", { source, as_of, view: "tree" })} aria-current={!!view}>
            Hierarchy
          </a>
        </nav>
      </Heading>
      <Filters parameters={parameters} systems={useSystems()} />
      {view ? <Hierarchy parameters={parameters} /> : <List parameters={parameters} />}
    </>
  );
}
