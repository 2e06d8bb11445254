import { useState } from "react";
import type { Query } from "../api/client";
import type { TreeNode } from "../api/types";
import { thingHref } from "../lib/route";
import { PagedList } from "./paged-list";
import { Retired } from "./parts";
import { Empty } from "./states";

export function NodeLink({ node, asOf }: { node: TreeNode; asOf?: string }) {
  return (
    <span>
      <a className="id" href={thingHref(node, asOf)} data-stop>
        {node.id}
      </a>{" "}
      {node.name} <Retired is={node.inactive} />{" "}
      {node.anomalies && <span className="badge warn">{node.anomalies}</span>}
    </span>
  );
}

/** A node whose children are read when it is opened. */
export function Branch({ node, asOf }: { node: TreeNode; asOf?: string }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <li>
      <div className="node">
        {node.has_children ? (
          <button
            className="twisty"
            aria-expanded={isOpen}
            aria-label={`Below ${node.id}`}
            onClick={() => setOpen(!isOpen)}
          />
        ) : (
          <span className="twisty" />
        )}
        <NodeLink node={node} asOf={asOf} />
      </div>
      {isOpen && <TreeLevel within={{ registry: node.registry, source: node.source, id: node.id }} asOf={asOf} />}
    </li>
  );
}

/** The children of an entry; or with no `id`, the roots. */
export function TreeLevel({ within, asOf }: { within: Query; asOf?: string }) {
  const empty = <Empty title="No hierarchy here.">Import a list that has a column for each entry’s parent.</Empty>;
  return (
    <PagedList<TreeNode> route="tree" query={{ ...within, children: true, as_of: asOf, limit: 50 }} empty={empty}>
      {(nodes) => (
        <ul className="tree">
          {nodes.map((node) => (
            <Branch key={`${node.registry}\t${node.category}\t${node.id}`} node={node} asOf={asOf} />
          ))}
        </ul>
      )}
    </PagedList>
  );
}
