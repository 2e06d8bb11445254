import { useState } from "react";
import { keyOf, keyText, labelOf, loadThing, type Thing } from "../../api/entries";
import type { Entry, Key } from "../../api/types";
import { shownTime } from "../../lib/format";
import { useLoad } from "../../lib/load";
import { updateParameters, thingHref, type RouteParameters } from "../../lib/route";
import { EntryPicker } from "../../ui/entry-picker";
import { LinkDialog } from "../../ui/link-dialog";
import { Heading, Panel, TimeField } from "../../ui/parts";
import { Await, Empty } from "../../ui/states";
import { announce } from "../../ui/undo";
import { Names } from "./names";
import { GroupDiagram } from "./diagram";
import { HierarchyPanel } from "./hierarchy";
import { Timeline } from "./timeline";

function LinkButton({ thing }: { thing: Thing }) {
  const [step, setStep] = useState<"finding" | Entry | null>(null);
  const close = () => setStep(null);
  return (
    <>
      <button onClick={() => setStep("finding")}>Link another name…</button>
      {step === "finding" && (
        <EntryPicker title="Which entry is the same thing?" without={thing.members} onPick={setStep} onClose={close} />
      )}
      {step && step !== "finding" && (
        <LinkDialog
          pair={[thing.entry, step]}
          onLinked={(written) => {
            announce(`Linked ${labelOf(step)}.`, written);
            close();
          }}
          onClose={close}
        />
      )}
    </>
  );
}

function Body({ subject, thing, asOf }: { subject: Key; thing: Thing | null; asOf?: string }) {
  if (!thing)
    return (
      <>
        <div className="panel">
          <Empty title={`${labelOf(subject)} ${asOf ? "was not registered then" : "is not registered"}.`} />
        </div>
        <Timeline subject={subject} cirid={null} asOf={asOf} />
      </>
    );
  return (
    <>
      <Panel title="Its names" aside={!asOf && <LinkButton thing={thing} />}>
        <Names thing={thing} asOf={asOf} />
        {thing.hasMore && <p className="quiet">It has more names than are shown here.</p>}
      </Panel>
      <div className="columns uneven">
        <div className="stack">
          <Panel title="Group">
            <GroupDiagram thing={thing} />
          </Panel>
          <HierarchyPanel members={thing.members} asOf={asOf} />
        </div>
        <Timeline subject={keyOf(thing.entry)} cirid={thing.entry.cirid} asOf={asOf} />
      </div>
    </>
  );
}

function ThingView({ subject, asOf }: { subject: Key; asOf?: string }) {
  const thing = useLoad(asOf ?? "", (signal) => loadThing(subject, signal, asOf));
  const name = thing.value?.members.find((member) => member.name)?.name;
  return (
    <>
      <Heading title={name ? `${subject.id} · ${name}` : subject.id}>
        <TimeField label="As of" value={asOf} onText={(text) => updateParameters({ as_of: text }, "replaceState")} />
      </Heading>
      {asOf && (
        <p className="notice warn">
          This is how it stood {shownTime(asOf) ? `at ${shownTime(asOf)}` : `after journal position ${asOf}`}.{" "}
          <a href={thingHref(subject)}>Back to the present</a>
        </p>
      )}
      <Await loaded={thing}>{(found) => <Body subject={subject} thing={found} asOf={asOf} />}</Await>
    </>
  );
}

export function ThingPage({ parameters }: { parameters: RouteParameters }) {
  const { source, id, as_of } = parameters;
  if (!source || !id) return <Empty title="This address names no entry." />;
  const subject = keyOf({ ...parameters, source, id });
  return <ThingView key={keyText(subject)} subject={subject} asOf={as_of} />;
}
