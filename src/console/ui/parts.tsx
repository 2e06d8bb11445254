// Small pieces that every page uses.
import { useEffect, useId, useRef, type InputHTMLAttributes, type ReactNode } from "react";
import type { Count, Key } from "../api/types";
import { localTime, percent } from "../lib/format";
import { usePage } from "../lib/load";
import { thingHref } from "../lib/route";

export function Heading({ title, children }: { title: string; children?: ReactNode }) {
  useEffect(() => {
    document.title = `${title} · cirbus`;
  }, [title]);
  return (
    <div className="heading">
      <h1>{title}</h1>
      {children}
    </div>
  );
}

export function Panel({ title, aside, children }: { title: string; aside?: ReactNode; children: ReactNode }) {
  return (
    <section className="panel">
      <div className="heading">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}

/** It scrolls sideways where it must, by the keyboard too. */
export function Table(props: { label: string; head: ReactNode[]; className?: string; children: ReactNode }) {
  return (
    <div className="scroller" role="group" aria-label={props.label} tabIndex={0}>
      <table className={props.className}>
        <thead>
          <tr>
            {props.head.map((cell, i) => (
              <th key={i} scope="col">
                {cell}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{props.children}</tbody>
      </table>
    </div>
  );
}

export function Hidden({ children }: { children: ReactNode }) {
  return <span className="hidden">{children}</span>;
}

export function Name({ of }: { of: Key }) {
  return (
    <span className="name">
      <span className="system">{of.source}</span> <span className="id">{of.id}</span>
    </span>
  );
}

export function NameLink({ of, asOf }: { of: Key; asOf?: string }) {
  return (
    <a href={thingHref(of, asOf)}>
      <Name of={of} />
    </a>
  );
}

export function Retired({ is }: { is: boolean }) {
  return is ? <span className="badge">retired</span> : null;
}

export function Share({ part, whole, label }: { part: number; whole: number; label: string }) {
  return (
    <span className="share">
      <progress aria-label={label} value={part} max={whole || 1} />
      <span>{percent(part, whole)}</span>
    </span>
  );
}

type FieldProps = { label: string; value?: string; onText: (text: string) => void };

export function Field({ label, value, onText, ...rest }: FieldProps & InputHTMLAttributes<HTMLInputElement>) {
  return (
    <label className="field">
      <span>{label}</span>
      <input value={value ?? ""} onChange={(event) => onText(event.target.value)} spellCheck={false} {...rest} />
    </label>
  );
}

/** An input would drop the line breaks. */
export function LongField({ label, value, onText }: FieldProps) {
  return (
    <label className="field">
      <span>{label}</span>
      <textarea rows={3} value={value} onChange={(event) => onText(event.target.value)} spellCheck={false} />
    </label>
  );
}

/** Its text is a time in UTC, and it shows the local one. While a date is typed, its year is not yet a likely one. */
export function TimeField({ label, value, onText }: FieldProps) {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = localTime(value);
  }, [value]);
  function change(typed: string) {
    if (!typed || /^2\d{3}-/.test(typed)) onText(typed && new Date(typed).toISOString());
  }
  return (
    <label className="field">
      <span>{label}</span>
      <input ref={input} type="datetime-local" step={1} onChange={(event) => change(event.target.value)} />
    </label>
  );
}

export type Options = [value: string, text: string][];

export function Select({ label, value = "", onText, options }: FieldProps & { options: Options }) {
  const all: Options = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  return (
    <label className="field">
      <span>{label}</span>
      <select value={value} onChange={(event) => onText(event.target.value)}>
        {all.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function Checkbox(props: { is: boolean; onChange: (is: boolean) => void; children: ReactNode }) {
  return (
    <label className="check">
      <input type="checkbox" checked={props.is} onChange={(event) => props.onChange(event.target.checked)} />
      <span>{props.children}</span>
    </label>
  );
}

export function useSystems(): string[] {
  const counts = usePage<Count>("counts").value?.items ?? [];
  return counts.filter((count) => count.other_source === null).map((count) => count.source);
}

export function optionsOf(none: string, values: string[]): Options {
  return [["", none], ...values.map((value): Options[0] => [value, value])];
}

export function Dialog(props: { title: string; onClose: () => void; children: ReactNode }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current?.showModal();
    dialog.current?.querySelector<HTMLElement>("[data-first]")?.focus();
    return () => opener?.focus();
  }, []);
  return (
    <dialog ref={dialog} aria-labelledby={titleId} onClose={props.onClose}>
      <h2 id={titleId}>{props.title}</h2>
      {props.children}
    </dialog>
  );
}

/** A dialog's last row. With no `onConfirm`, its button submits the form that it is in. */
export function DialogButtons(props: {
  text: string;
  canConfirm: boolean;
  onConfirm?: () => void;
  onCancel: () => void;
}) {
  const { text, canConfirm, onConfirm, onCancel } = props;
  return (
    <div className="row buttons">
      <button type="button" onClick={onCancel}>
        Cancel
      </button>
      <button type={onConfirm ? "button" : "submit"} className="primary" disabled={!canConfirm} onClick={onConfirm}>
        {text}
      </button>
    </div>
  );
}

export function Form(props: { onSubmit: () => void; className?: string; children: ReactNode }) {
  return (
    <form
      className={props.className}
      onSubmit={(event) => {
        event.preventDefault();
        props.onSubmit();
      }}
    >
      {props.children}
    </form>
  );
}
