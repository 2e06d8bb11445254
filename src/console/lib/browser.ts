import { useEffect, useRef } from "react";

/** What the browser keeps between visits. Where it keeps nothing, nothing is recalled. */
export function readStored<Value>(name: string): Value | null {
  try {
    return JSON.parse(localStorage.getItem(`cirbus.${name}`) ?? "null") as Value | null;
  } catch {
    return null;
  }
}

export function writeStored(name: string, value: unknown): void {
  try {
    localStorage.setItem(`cirbus.${name}`, JSON.stringify(value));
  } catch {
    // It is full, or forbidden.
  }
}

function isTyping({ target }: KeyboardEvent): boolean {
  return target instanceof Element && target.matches("input:not([type=checkbox], [type=file]), textarea, select");
}

/** Single keys, which rest while a text is typed or a dialog is open. A key that is held down counts once. */
export function useKeys(actions: Record<string, () => void>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useEffect(() => {
    function press(event: KeyboardEvent) {
      const action = latest.current[event.key.toLowerCase()];
      if (!action || event.ctrlKey || event.metaKey || event.altKey || isTyping(event)) return;
      if (document.querySelector("dialog[open]")) return;
      event.preventDefault();
      if (!event.repeat) action();
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, []);
}

const ARROW_STEPS = new Map([
  ["ArrowDown", 1],
  ["ArrowUp", -1],
]);

/** For onKeyDown: the arrows move among the container's elements that are marked data-stop. */
export function moveAmongStops(event: React.KeyboardEvent, container: ParentNode = event.currentTarget): void {
  const step = ARROW_STEPS.get(event.key);
  const stops = [...container.querySelectorAll<HTMLElement>("[data-stop]")];
  const at = stops.findIndex((stop) => stop === event.target);
  if (step === undefined || at < 0) return;
  event.preventDefault();
  stops[at + step]?.focus();
}
