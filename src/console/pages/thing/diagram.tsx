import { keyText, labelOf, type Thing } from "../../api/entries";
import type { Entry } from "../../api/types";

const MOST_DRAWN = 10;
const WIDTH = 420;
const ROW = 46;
const BOX = 170;
const LETTERS = 21;

function shortened(text: string): string {
  const letters = [...text];
  return letters.length > LETTERS ? `…${letters.slice(1 - LETTERS).join("")}` : text;
}

/** The entries alternate between the two sides of the point that stands for the thing. */
function Spoke({ entry, index, middle }: { entry: Entry; index: number; middle: number }) {
  const isLeft = index % 2 === 0;
  const x = isLeft ? 1 : WIDTH - BOX - 1;
  const y = Math.floor(index / 2) * ROW + ROW / 2;
  const edge = isLeft ? x + BOX : x;
  return (
    <g className={`${index === 0 ? "own" : ""} ${entry.inactive ? "retired" : ""}`}>
      <path d={`M${edge} ${y}Q${WIDTH / 2} ${y} ${WIDTH / 2} ${middle}`} />
      <rect x={x} y={y - 19} width={BOX} height={38} rx={5} />
      <text x={x + 8} y={y - 4} className="small">
        {shortened(entry.source)}
      </text>
      <text x={x + 8} y={y + 12} className="id">
        {shortened(entry.id)}
      </text>
    </g>
  );
}

export function GroupDiagram({ thing: { entry, members } }: { thing: Thing }) {
  const drawn = members.slice(0, MOST_DRAWN);
  const height = Math.ceil(drawn.length / 2) * ROW;
  return (
    <>
      <svg className="picture" viewBox={`0 0 ${WIDTH} ${height}`} role="img" aria-label={drawn.map(labelOf).join(", ")}>
        {drawn.map((member, index) => (
          <Spoke key={keyText(member)} entry={member} index={index} middle={height / 2} />
        ))}
        <circle cx={WIDTH / 2} cy={height / 2} r={7} />
      </svg>
      <p className="quiet">
        {members.length === 1 && "No other name is linked to it. "}
        {members.length > MOST_DRAWN && `The first ${MOST_DRAWN} are drawn. `}
        {entry.cirid && (
          <>
            CIRID <span className="id">{entry.cirid}</span>
          </>
        )}
      </p>
    </>
  );
}
