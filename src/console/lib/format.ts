export function number(value: number): string {
  return value.toLocaleString("en");
}

export function counted(count: number, one: string, several = `${one}s`): string {
  return `${number(count)} ${count === 1 ? one : several}`;
}

export function entries(count: number): string {
  return counted(count, "entry", "entries");
}

/** Only all is 100%, and only none is 0%. */
export function percent(part: number, whole: number): string {
  const share = whole ? Math.floor((100 * part) / whole) : 0;
  return part > 0 && share === 0 ? "<1%" : `${share}%`;
}

/** In the browser's time zone, as an input of the type datetime-local has it; "" if it is no time. */
export function localTime(time: string | undefined): string {
  const moment = new Date(time?.includes("-") ? time : NaN);
  if (isNaN(moment.getTime())) return "";
  return new Date(moment.getTime() - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

export function shownTime(time: string): string {
  return localTime(time).replace("T", " ");
}

export function sentence(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");
}
