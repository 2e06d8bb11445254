// Editing one entry. Only what was typed over is sent, so another person's change of something else stays.
import { useState } from "react";
import { asProblem, get, write } from "../../api/client";
import { keyOf, labelOf, POSSIBLE, propertyHeading, propertyLabel, REJECTED } from "../../api/entries";
import type { Entry, Page, Version, Undoable } from "../../api/types";
import { useAction } from "../../lib/load";
import { authorOf, Differences, actionLabel, When } from "../../ui/changes";
import { DialogButtons, Dialog, Field, LongField, Form } from "../../ui/parts";
import { ProblemNotice } from "../../ui/states";
import { announce } from "../../ui/undo";

interface Line {
  label: string;
  heading: string;
  text: string;
  /** Only a property's value has one. */
  unit?: string;
}

interface Added {
  name: string;
  text: string;
}

function linesOf({ name, owner, descriptions, properties }: Entry): Line[] {
  const numbered = (label: string, i: number) => (i > 0 ? `${label} ${i + 1}` : label);
  return [
    { label: "Name", heading: "Name", text: name ?? "" },
    ...(descriptions.length > 0 ? descriptions : [{ text: "" }]).map(({ text }, i) => ({
      label: numbered("Description", i),
      heading: `Description::${i + 1}`,
      text,
    })),
    { label: "Owner", heading: "SourceOwnerID", text: owner ?? "" },
    ...properties
      .filter(({ id }) => id !== REJECTED && id !== POSSIBLE)
      .flatMap(({ id, values }) =>
        values.map(({ key, value, unit }, i) => ({
          label: key ? `${propertyLabel(id)} (${key})` : numbered(propertyLabel(id), i),
          heading: values.length > 1 ? `${propertyHeading(id)}::${i + 1}` : propertyHeading(id),
          text: value,
          unit: unit ?? (id === "ParentEntityID" ? undefined : ""),
        })),
      ),
  ];
}

function EditConflict({ changes }: { changes: Version[] }) {
  return (
    <div className="notice warn" role="alert">
      <p>
        <strong>Not saved: this entry was changed while you were typing.</strong> What you typed is still here. Save
        again to put it on top.
      </p>
      {changes.map((change) => (
        <div key={change.position}>
          {authorOf(change)} {actionLabel(change)} it at <When of={change} />
          <Differences of={change} />
        </div>
      ))}
    </div>
  );
}

function NewProperties({ added, onChange }: { added: Added[]; onChange: (added: Added[]) => void }) {
  const change = (index: number, part: Partial<Added>) =>
    onChange(added.map((one, i) => (i === index ? { ...one, ...part } : one)));
  return (
    <>
      {added.map(({ name, text }, i) => (
        <div key={i} className="row line">
          <Field
            label="New property"
            value={name}
            required={!!text}
            autoFocus
            onText={(typed) => change(i, { name: typed })}
          />
          <Field label="Its value" value={text} onText={(typed) => change(i, { text: typed })} />
        </div>
      ))}
      <div>
        <button type="button" className="small" onClick={() => onChange([...added, { name: "", text: "" }])}>
          Add a property
        </button>
      </div>
    </>
  );
}

export function EditDialog({ entry, position, onClose }: { entry: Entry; position: number; onClose: () => void }) {
  const lines = linesOf(entry);
  const [typed, setTyped] = useState<Record<string, string>>({});
  const [added, setAdded] = useState<Added[]>([]);
  const [conflicts, setConflicts] = useState<Page<Version> | null>(null);
  const action = useAction();
  const set = {
    ...typed,
    ...Object.fromEntries(
      added.filter(({ text }) => text).map(({ name, text }) => [propertyHeading(name.trim()), text]),
    ),
  };

  function bind(heading: string, original: string) {
    const others = Object.fromEntries(Object.entries(typed).filter(([name]) => name !== heading));
    const onText = (text: string) => setTyped(text === original ? others : { ...others, [heading]: text });
    return { value: typed[heading] ?? original, onText };
  }

  async function save() {
    try {
      const body = { ...keyOf(entry), set, unchanged_since: conflicts?.position ?? position };
      announce(`Saved ${labelOf(entry)}.`, await write<Undoable>("entry", body, "PATCH"));
      onClose();
    } catch (error) {
      if (asProblem(error).details.status !== 412) throw error;
      setConflicts(
        await get<Page<Version>>("history", { ...keyOf(entry), since: position + 1, reverse: true, limit: 10 }),
      );
    }
  }

  return (
    <Dialog title={`Edit ${labelOf(entry)}`} onClose={onClose}>
      <Form className="stack" onSubmit={() => action.run(save)}>
        {lines.map(({ label, heading, text, unit }) => (
          <div key={heading} className="row line">
            {text.includes("\n") ? (
              <LongField label={label} {...bind(heading, text)} />
            ) : (
              <Field label={label} {...bind(heading, text)} />
            )}
            {unit !== undefined && (
              <Field label="Unit" aria-label={`Unit of ${label}`} size={8} {...bind(`${heading}::unit`, unit)} />
            )}
          </div>
        ))}
        <NewProperties added={added} onChange={setAdded} />
        {conflicts && <EditConflict changes={conflicts.items} />}
        <ProblemNotice problem={action.problem} />
        <DialogButtons
          text={conflicts ? "Save again" : "Save"}
          canConfirm={Object.keys(set).length > 0}
          onCancel={onClose}
        />
      </Form>
    </Dialog>
  );
}
