import type { Key, Version } from "../../api/types";
import { thingHref } from "../../lib/route";
import { authorOf, Differences, Subject, actionLabel, When } from "../../ui/changes";
import { PagedList } from "../../ui/paged-list";
import { Panel } from "../../ui/parts";
import { offerUndo } from "../../ui/undo";

function byCommand(versions: Version[]): [Version, Version[]][] {
  const firsts = versions.filter((version, i) => version.position !== versions[i - 1]?.position);
  return firsts.map((first) => [first, versions.filter(({ position }) => position === first.position)]);
}

/** A group's history is that of every entry that ever had its CIRID. */
export function Timeline({ subject, cirid, asOf }: { subject: Key; cirid: string | null; asOf?: string }) {
  const query = { ...(cirid ? { cirid } : subject), reverse: true, limit: 25 };
  return (
    <Panel title="History">
      <PagedList<Version> route="history" query={query} empty={<p className="quiet">Nothing is on record.</p>}>
        {(versions) => (
          <ol className="timeline">
            {byCommand(versions).map(([first, changes]) => (
              <li key={first.position} aria-current={asOf === String(first.position)}>
                <div className="heading">
                  <span>
                    <strong>{authorOf(first)}</strong> <When of={first} />
                  </span>
                  <span className="row">
                    <a href={thingHref(subject, first.position)}>As it was then</a>
                    <button className="small" onClick={() => offerUndo(String(first.position))}>
                      Undo…
                    </button>
                  </span>
                </div>
                {changes.map((change, i) => (
                  <div key={i}>
                    {actionLabel(change)} <Subject of={change} />
                    <Differences of={change} />
                  </div>
                ))}
              </li>
            ))}
          </ol>
        )}
      </PagedList>
    </Panel>
  );
}
