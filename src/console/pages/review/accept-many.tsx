import { useState } from "react";
import { counted, sentence } from "../../lib/format";
import { useAction } from "../../lib/load";
import { updateStore } from "../../lib/store";
import { DialogButtons, Checkbox, Dialog, Field, Hidden, Table } from "../../ui/parts";
import { Empty, ProblemNotice } from "../../ui/states";
import { accept } from "./decisions";
import { Likelihood } from "./pair";
import { pairOf, queue, type Card, type SystemPair } from "./queue";

/** It links exactly the pairs that it shows and that are ticked. */
export function AcceptMany({ cards, sides, onClose }: { cards: Card[]; sides: SystemPair; onClose: () => void }) {
  const [least, setLeast] = useState("90");
  const [spared, setSpared] = useState<string[]>([]);
  const action = useAction();
  const shown = cards.filter((card) => !card.isSkipped && card.candidates[0].likelihood >= Number(least || 100));
  const ticked = shown.filter(({ key }) => !spared.includes(key));
  async function linkAll() {
    const refusals = await accept(
      ticked.map(({ candidates }) => pairOf(candidates[0])),
      sides,
    );
    const counts = `${counted(ticked.length - refusals.length, "pair")} linked, and ${refusals.length} left for review`;
    if (refusals[0]) updateStore(queue, { notice: `${counts}. ${sentence(refusals[0])}` });
    onClose();
  }
  const rows = shown.map(({ key, candidates: [best] }) => (
    <tr key={key}>
      <td>
        <Checkbox
          is={!spared.includes(key)}
          onChange={(is) => setSpared(is ? spared.filter((one) => one !== key) : [...spared, key])}
        >
          <Hidden>Link {best.id}</Hidden>
        </Checkbox>
      </td>
      <td>
        <span className="id">{best.id}</span> {best.name} <div className="quiet">{best.description}</div>
      </td>
      <td>
        <span className="id">{best.other_id}</span> {best.other_name}{" "}
        <div className="quiet">{best.other_description}</div>
      </td>
      <td>
        <Likelihood of={best} />
      </td>
    </tr>
  ));
  return (
    <Dialog title="Accept many" onClose={onClose}>
      <div className="row">
        <Field
          label="At least this likely, in percent"
          type="number"
          min={1}
          max={100}
          value={least}
          onText={setLeast}
        />
      </div>
      {shown.length === 0 ? (
        <Empty title="No suggestion is that likely." />
      ) : (
        <Table label="Pairs to link" head={[<Hidden>Link</Hidden>, sides.from, sides.to, "Likelihood"]}>
          {rows}
        </Table>
      )}
      <ProblemNotice problem={action.problem} />
      <DialogButtons
        text={`Link ${counted(ticked.length, "pair")}`}
        canConfirm={ticked.length > 0 && !action.isBusy}
        onConfirm={() => action.run(linkAll)}
        onCancel={onClose}
      />
    </Dialog>
  );
}
