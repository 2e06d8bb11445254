import { get } from "../../api/client";
import { keyText } from "../../api/entries";
import type { Entry, Page, TreeNode } from "../../api/types";
import { useLoad } from "../../lib/load";
import { Panel } from "../../ui/parts";
import { Await } from "../../ui/states";
import { Branch, NodeLink } from "../../ui/tree";

const MOST_ASKED = 12;

/** From the root down to each entry that has a parent or children. */
async function loadPaths(members: Entry[], asOf: string | undefined, signal: AbortSignal): Promise<TreeNode[][]> {
  const pages = await Promise.all(
    members.map(({ registry, source, id }) =>
      get<Page<TreeNode>>("tree", { registry, source, id, up: true, as_of: asOf }, signal),
    ),
  );
  return pages
    .map(({ items }) => items)
    .filter((path) => path.length > 1 || path[0]?.has_children || path[0]?.anomalies);
}

function Path({ nodes: [node, ...below], asOf }: { nodes: TreeNode[]; asOf?: string }) {
  if (!node) return null;
  return (
    <ul className="tree">
      {below.length === 0 ? (
        <Branch node={node} asOf={asOf} />
      ) : (
        <li>
          <div className="node">
            <span className="twisty open" />
            <NodeLink node={node} asOf={asOf} />
          </div>
          <Path nodes={below} asOf={asOf} />
        </li>
      )}
    </ul>
  );
}

export function HierarchyPanel({ members, asOf }: { members: Entry[]; asOf?: string }) {
  const asked = members.slice(0, MOST_ASKED);
  const paths = useLoad([asOf, ...asked.map(keyText)].join("\n"), (signal) => loadPaths(asked, asOf, signal));
  return (
    <Panel title="Where it sits">
      <Await loaded={paths}>
        {(all) =>
          all.length === 0 ? (
            <p className="quiet">No system has it in a hierarchy.</p>
          ) : (
            all.map((nodes, i) => (
              <div key={i}>
                <span className="system">{nodes[0]?.source}</span>
                <Path nodes={nodes} asOf={asOf} />
              </div>
            ))
          )
        }
      </Await>
    </Panel>
  );
}
