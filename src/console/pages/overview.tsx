import type { Query } from "../api/client";
import type { Command, Count } from "../api/types";
import { number, percent } from "../lib/format";
import { usePage } from "../lib/load";
import { hrefOf } from "../lib/route";
import { Heading, Hidden, Panel, Share, Table } from "../ui/parts";
import { Await, Empty } from "../ui/states";
import { CommandTable } from "./activity";

const MOST_IN_MATRIX = 16;
const SHADES = 4;

function Figure({ value, query, label }: { value: string; query: Query; label?: string }) {
  return (
    <a href={hrefOf("search", query)} title={label}>
      {value}
    </a>
  );
}

function Totals({ systems }: { systems: Count[] }) {
  const all = systems.reduce((sum, system) => sum + system.entries, 0);
  const linked = systems.reduce((sum, system) => sum + system.linked, 0);
  const totals: [string, string, Query][] = [
    [number(all), `entries in ${number(systems.length)} ${systems.length === 1 ? "system" : "systems"}`, {}],
    [percent(linked, all), "linked to another name", { links: "any" }],
    [number(all - linked), "not linked", { links: "none" }],
  ];
  return (
    <div className="totals">
      {totals.map(([value, text, query]) => (
        <a key={text} className="panel" href={hrefOf("search", query)}>
          <strong>{value}</strong> {text}
        </a>
      ))}
    </div>
  );
}

function Systems({ systems }: { systems: Count[] }) {
  return (
    <Table
      label="Systems"
      className="figures"
      head={["System", "Entries", "Linked", "Not linked", "Share linked", <Hidden>Review</Hidden>]}
    >
      {systems.map(({ source, entries, linked }) => (
        <tr key={source}>
          <th scope="row">{source}</th>
          <td>
            <Figure value={number(entries)} query={{ source }} />
          </td>
          <td>
            <Figure value={number(linked)} query={{ source, links: "any" }} />
          </td>
          <td>
            <Figure value={number(entries - linked)} query={{ source, links: "none" }} />
          </td>
          <td>
            <Share part={linked} whole={entries} label={`Linked in ${source}`} />
          </td>
          <td>{systems.length > 1 && <a href={hrefOf("review", { from: source })}>Review</a>}</td>
        </tr>
      ))}
    </Table>
  );
}

function Cell({ own: { source, entries }, other, linked }: { own: Count; other: string; linked: number }) {
  if (source === other) return <td className="self" />;
  return (
    <td className={`shade-${Math.ceil((SHADES * linked) / entries)}`}>
      <Figure
        value={percent(linked, entries)}
        query={{ source, links: `to:${other}` }}
        label={`${number(linked)} of ${source} have a name in ${other}`}
      />
      {linked < entries && (
        <small>
          <Figure value={`${number(entries - linked)} lack`} query={{ source, links: `lacks:${other}` }} />
        </small>
      )}
    </td>
  );
}

function Coverage({ systems, counts }: { systems: Count[]; counts: Count[] }) {
  const largest = [...systems].sort((one, other) => other.entries - one.entries).slice(0, MOST_IN_MATRIX);
  const shown = systems.filter((system) => largest.includes(system));
  const linked = new Map(counts.map((count) => [`${count.source}\t${count.other_source}`, count.linked]));
  return (
    <>
      <Table label="Coverage" className="matrix" head={[<Hidden>System</Hidden>, ...shown.map(({ source }) => source)]}>
        {shown.map((own) => (
          <tr key={own.source}>
            <th scope="row">{own.source}</th>
            {shown.map(({ source }) => (
              <Cell key={source} own={own} other={source} linked={linked.get(`${own.source}\t${source}`) ?? 0} />
            ))}
          </tr>
        ))}
      </Table>
      <p className="quiet">
        How many of the row’s entries have a name in the column’s system.
        {shown.length < systems.length && ` These are the ${MOST_IN_MATRIX} largest systems.`}
      </p>
    </>
  );
}

function Recent() {
  const recent = usePage<Command>("activity", { limit: 6 });
  return (
    <Panel title="Recent activity" aside={<a href={hrefOf("activity")}>All activity</a>}>
      <Await loaded={recent}>{({ items }) => <CommandTable commands={items} within={{}} />}</Await>
    </Panel>
  );
}

function EmptyRegistry() {
  return (
    <div className="panel">
      <Empty title="The registry is empty, as far as you may read it.">
        <ol>
          <li>Import one system’s list, such as the assets of the ERP, from a CSV file or a workbook.</li>
          <li>Import another’s, such as the tags of the historian.</li>
          <li>Review the links that cirbus suggests between them.</li>
        </ol>
        <a className="button primary" href={hrefOf("import")}>
          Import a list
        </a>
      </Empty>
    </div>
  );
}

function Plant({ counts }: { counts: Count[] }) {
  const systems = counts.filter((count) => count.other_source === null);
  return (
    <>
      <Totals systems={systems} />
      <div className="columns">
        <Panel title="Systems">
          <Systems systems={systems} />
        </Panel>
        <Panel title="Coverage">
          <Coverage systems={systems} counts={counts} />
        </Panel>
      </div>
      <Recent />
    </>
  );
}

export function Overview() {
  const counts = usePage<Count>("counts");
  return (
    <>
      <Heading title="Overview" />
      <Await loaded={counts}>{({ items }) => (items.length > 0 ? <Plant counts={items} /> : <EmptyRegistry />)}</Await>
    </>
  );
}
