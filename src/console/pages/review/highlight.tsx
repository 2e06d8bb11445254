import { Fragment } from "react";

/** Runs of letters and runs of digits, as the matcher parts a text. */
const WORD = /(\p{L}[\p{L}\p{M}]*|\p{N}+)/u;

function plain(word: string): string {
  return word
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .replace(/^0+(?=.)/, "");
}

export function wordsIn(texts: (string | null)[]): Set<string> {
  return new Set(texts.flatMap((text) => (text ?? "").split(WORD).filter((_, i) => i % 2 === 1)).map(plain));
}

/** Marks the words that the other entry has too, whatever their case, accents and leading zeros. */
export function HighlightedText({ text, words }: { text: string | null; words: Set<string> }) {
  return (
    <>
      {(text ?? "").split(WORD).map((part, i) => (
        <Fragment key={i}>{i % 2 === 1 && words.has(plain(part)) ? <mark>{part}</mark> : part}</Fragment>
      ))}
    </>
  );
}
