import { useState } from "react";
import { useStore } from "../../lib/store";
import { Choice, Field, Heading, optionsOf, Panel, Submit } from "../../ui/parts";
import { Trouble, Working } from "../../ui/states";
import { Columns, Destination } from "./form";
import { job, read, type Job } from "./job";
import type { Reading } from "./mapping";
import { Outcome } from "./outcome";

function DropZone({ file }: { file?: File }) {
  const [isOver, setOver] = useState(false);
  const take = (files: FileList | null) => files?.[0] && void read(files[0]);
  return (
    <label
      className={`drop ${file ? "small" : ""} ${isOver ? "over" : ""}`}
      onDragOver={(event) => (event.preventDefault(), setOver(true))}
      onDragLeave={() => setOver(false)}
      onDrop={(event) => (event.preventDefault(), setOver(false), take(event.dataTransfer.files))}
    >
      <strong>{file?.name ?? "Drop a CSV file or a workbook here"}</strong>
      <span className="quiet">
        {file ? "Drop or choose another file" : "or choose one. Nothing changes until you have seen a preview."}
      </span>
      <input
        className="hidden"
        type="file"
        onChange={(event) => (take(event.target.files), (event.target.value = ""))}
      />
    </label>
  );
}

function HowRead({ file, state: { reading, sheets, inspection, problem } }: { file: File; state: Job }) {
  const [typed, setTyped] = useState(reading);
  const bind = (name: keyof Reading) => ({
    value: typed[name],
    onText: (text: string) => setTyped({ ...typed, [name]: text }),
  });
  const sheetOptions = optionsOf("", sheets).slice(1);
  return (
    <Panel title="How it was read">
      <Trouble problem={problem} retry={problem?.isAway ? () => void read(file) : undefined} />
      {inspection && (
        <p>{inspection.header.slice(inspection.header.startsWith(`${file.name}: `) ? file.name.length + 2 : 0)}</p>
      )}
      <Submit className="row filters" onSubmit={() => void read(file, typed)}>
        {sheets.length > 0 && (
          <Choice
            label="Sheet"
            value={typed.sheet}
            options={sheetOptions}
            onText={(sheet) => void read(file, { sheet })}
          />
        )}
        <Field label="Header row" type="number" min={1} placeholder="automatic" {...bind("header_row")} />
        {!inspection?.sheet && (
          <>
            <Choice
              label="Separator"
              options={optionsOf("automatic", ["comma", "semicolon", "tab", "bar"])}
              {...bind("delimiter")}
            />
            <Field label="Encoding" placeholder="automatic" size={12} {...bind("encoding")} />
          </>
        )}
        <button type="submit">Read again</button>
      </Submit>
    </Panel>
  );
}

export function Import() {
  const state = useStore(job);
  const { file, inspection, mapping, recalled, run } = state;
  const isLoading = !!run && !run.isTrial && !run.isOver;
  return (
    <>
      <Heading title="Import" />
      <fieldset className="stack" disabled={isLoading}>
        {!isLoading && <DropZone file={file} />}
        {state.isReading && <Working text="Reading the file…" />}
        {recalled && (
          <p className="notice" role="status">
            {recalled === "all"
              ? "Set up as this list was last time."
              : "The columns are set as last time. Check the system."}
          </p>
        )}
        {file && !state.isReading && (
          <div className="columns">
            <HowRead file={file} state={state} />
            {inspection && mapping && <Destination mapping={mapping} inspection={inspection} />}
          </div>
        )}
        {inspection && mapping && <Columns mapping={mapping} inspection={inspection} />}
      </fieldset>
      {mapping && <Outcome run={run} mapping={mapping} />}
    </>
  );
}
