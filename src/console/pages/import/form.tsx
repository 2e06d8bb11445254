// What the file is, and what each of its columns is.
import type { FileColumn, Inspection } from "../../api/types";
import { number } from "../../lib/format";
import { Select, Field, LongField, Panel, Table, useSystems, type Options } from "../../ui/parts";
import { changeMapping, job } from "./job";
import {
  crossReferenceRoles,
  furtherSettingsText,
  IGNORED,
  LINK,
  listRoles,
  withMode,
  withUse,
  type ImportTarget,
  type Mapping,
  type ColumnUse,
} from "./mapping";
import { locationOf } from "./presets";

const ROWS_SHOWN = 6;

const modes: Options = [
  ["update", "one system’s entries: add and update"],
  ["sync", "one system’s whole list: also retire what it lacks"],
  ["cross-reference", "a cross-reference, with a column for each system"],
];

interface Props {
  mapping: Mapping;
  inspection: Inspection;
}

/** A system that is registered keeps its place. */
async function adoptLocation(source: string) {
  const existing = await locationOf(source).catch((): ImportTarget => ({}));
  const { mapping } = job.get();
  if (existing.registry && mapping?.home.source === source)
    changeMapping({ ...mapping, home: { source, ...existing } });
}

export function Destination({ mapping, inspection }: Props) {
  const systems = useSystems();
  function change(part: keyof ImportTarget, text: string) {
    changeMapping({ ...mapping, home: { ...mapping.home, [part]: text } });
    if (part === "source" && systems.includes(text)) void adoptLocation(text);
  }
  const bind = (part: keyof ImportTarget) => ({
    value: mapping.home[part],
    onText: (text: string) => change(part, text),
    size: 10,
    placeholder: "from a column",
  });
  return (
    <Panel title="What it is">
      <div className="row filters">
        <Select
          label="The file has"
          value={mapping.mode}
          options={modes}
          onText={(mode) => changeMapping(withMode(mapping, mode as Mapping["mode"], inspection))}
        />
      </div>
      <div className="row filters">
        {mapping.mode !== "cross-reference" && <Field label="System" list="systems" {...bind("source")} />}
        <Field label="Registry" {...bind("registry")} />
        <Field label="Category" {...bind("category")} />
        <Field label="Category’s source" {...bind("category_source")} />
      </div>
      <datalist id="systems">
        {systems.map((system) => (
          <option key={system} value={system} />
        ))}
      </datalist>
    </Panel>
  );
}

function ColumnHead(props: { column: FileColumn; use: ColumnUse; roles: Options; onUse: (use: ColumnUse) => void }) {
  const { column, use, roles, onUse } = props;
  return (
    <div className="column-head">
      <Select
        label={column.heading ?? column.name}
        value={use.role}
        options={roles}
        onText={(role) => onUse({ ...use, role })}
      />
      {use.role === LINK && (
        <Field
          label="Which system"
          list="systems"
          size={12}
          value={use.system}
          onText={(system) => onUse({ ...use, system })}
        />
      )}
      <small className="quiet">
        {number(column.filled)} filled, {number(column.distinct)} different
      </small>
    </div>
  );
}

export function Columns({ mapping, inspection: { columns, rows, sampled } }: Props) {
  const { uses, mode } = mapping;
  const more = furtherSettingsText(mapping);
  const head = columns.map((column, i) => (
    <ColumnHead
      key={i}
      column={column}
      use={uses[i] ?? { role: IGNORED, system: "" }}
      roles={mode === "cross-reference" ? crossReferenceRoles : listRoles}
      onUse={(use) => changeMapping({ ...mapping, uses: withUse(uses, i, use) })}
    />
  ));
  return (
    <Panel title="Its columns" aside={<span className="quiet">Counted in {number(sampled)} rows</span>}>
      <Table label="The first rows" className="sample" head={head}>
        {rows.slice(0, ROWS_SHOWN).map(({ line, cells }) => (
          <tr key={line}>
            {columns.map((_, i) => (
              <td key={i} className={uses[i]?.role === IGNORED ? "quiet" : undefined}>
                {cells[i]}
              </td>
            ))}
          </tr>
        ))}
      </Table>
      <details open={!!more || undefined}>
        <summary>More settings</summary>
        <LongField
          label="Any flags of cirbus import, one a line, such as rows=Status!=Spare or link=ERP={Asset|after:SAP:}"
          value={more}
          onText={(text) => changeMapping({ ...mapping, more: text })}
        />
      </details>
    </Panel>
  );
}
