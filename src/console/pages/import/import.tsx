import { useState } from "react";
import { useStore } from "../../lib/store";
import { Select, Field, Heading, optionsOf, Panel, Form } from "../../ui/parts";
import { ProblemNotice, ProgressBar } from "../../ui/states";
import { Columns, Destination } from "./form";
import { job, openFile, type Job } from "./job";
import type { ReadOptions } from "./mapping";
import { Outcome } from "./outcome";

function DropZone({ file }: { file?: File }) {
  const [isDraggedOver, setDraggedOver] = useState(false);
  function takeFile(files: FileList | null) {
    if (files?.[0]) void openFile(files[0]);
  }
  function dragOver(event: React.DragEvent) {
    event.preventDefault();
    setDraggedOver(true);
  }
  function drop(event: React.DragEvent) {
    event.preventDefault();
    setDraggedOver(false);
    takeFile(event.dataTransfer.files);
  }
  function choose(event: React.ChangeEvent<HTMLInputElement>) {
    takeFile(event.target.files);
    event.target.value = ""; // so that the same file can be chosen again
  }
  return (
    <label
      className={`drop ${file ? "small" : ""} ${isDraggedOver ? "over" : ""}`}
      onDragOver={dragOver}
      onDragLeave={() => setDraggedOver(false)}
      onDrop={drop}
    >
      <strong>{file?.name ?? "Drop a CSV file or a workbook here"}</strong>
      <span className="quiet">
        {file ? "Drop or choose another file" : "or choose one. Nothing changes until you have seen a preview."}
      </span>
      <input className="hidden" type="file" onChange={choose} />
    </label>
  );
}

function withoutPrefix(text: string, prefix: string): string {
  return text.startsWith(prefix) ? text.slice(prefix.length) : text;
}

function ReadOptionsPanel({ file, state: { reading, sheets, inspection, problem } }: { file: File; state: Job }) {
  const [typed, setTyped] = useState(reading);
  const bind = (name: keyof ReadOptions) => ({
    value: typed[name],
    onText: (text: string) => setTyped({ ...typed, [name]: text }),
  });
  const sheetOptions = optionsOf("", sheets).slice(1);
  return (
    <Panel title="How it was read">
      <ProblemNotice problem={problem} retry={problem?.isUnavailable ? () => void openFile(file) : undefined} />
      {inspection && <p>{withoutPrefix(inspection.header, `${file.name}: `)}</p>}
      <Form className="row filters" onSubmit={() => void openFile(file, typed)}>
        {sheets.length > 0 && (
          <Select
            label="Sheet"
            value={typed.sheet}
            options={sheetOptions}
            onText={(sheet) => void openFile(file, { sheet })}
          />
        )}
        <Field label="Header row" type="number" min={1} placeholder="automatic" {...bind("header_row")} />
        {!inspection?.sheet && (
          <>
            <Select
              label="Separator"
              options={optionsOf("automatic", ["comma", "semicolon", "tab", "bar"])}
              {...bind("delimiter")}
            />
            <Field label="Encoding" placeholder="automatic" size={12} {...bind("encoding")} />
          </>
        )}
        <button type="submit">Read again</button>
      </Form>
    </Panel>
  );
}

export function Import() {
  const state = useStore(job);
  const { file, inspection, mapping, recalled, run } = state;
  const isLoading = !!run && !run.isPreview && !run.isFinished;
  return (
    <>
      <Heading title="Import" />
      <fieldset className="stack" disabled={isLoading}>
        {!isLoading && <DropZone file={file} />}
        {state.isReading && <ProgressBar text="Reading the file…" />}
        {recalled && (
          <p className="notice" role="status">
            {recalled === "all"
              ? "Set up as this list was last time."
              : "The columns are set as last time. Check the system."}
          </p>
        )}
        {file && !state.isReading && (
          <div className="columns">
            <ReadOptionsPanel file={file} state={state} />
            {inspection && mapping && <Destination mapping={mapping} inspection={inspection} />}
          </div>
        )}
        {inspection && mapping && <Columns mapping={mapping} inspection={inspection} />}
      </fieldset>
      {mapping && <Outcome run={run} mapping={mapping} />}
    </>
  );
}
