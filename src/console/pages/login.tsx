import { useState } from "react";
import { call, login, refresh } from "../api/client";
import { useAction } from "../lib/load";
import { Dialog, Field, Heading, Form } from "../ui/parts";
import { ProblemNotice } from "../ui/states";

async function logIn(user: string, password: string) {
  const bytes = new TextEncoder().encode(`${user}:${password}`);
  const headers = { Authorization: `Basic ${btoa(String.fromCharCode(...bytes))}` };
  await call("session", {}, { method: "POST", headers });
  const earlier = login.get().user;
  if (earlier !== null && earlier !== user) return location.reload();
  login.set({ user, isValid: true });
  refresh();
}

function LoginForm({ known }: { known?: string }) {
  const [user, setUser] = useState(known ?? "");
  const [password, setPassword] = useState("");
  const action = useAction();
  return (
    <Form className="stack" onSubmit={() => action.run(() => logIn(user, password))}>
      <Field
        label="User"
        name="username"
        autoComplete="username"
        autoCapitalize="none"
        required
        autoFocus={!known}
        value={user}
        onText={setUser}
      />
      <Field
        label="Password"
        name="password"
        type="password"
        autoComplete="current-password"
        required
        data-first
        value={password}
        onText={setPassword}
      />
      <ProblemNotice problem={action.problem} />
      <button type="submit" className="primary" aria-busy={action.isBusy}>
        Log in
      </button>
    </Form>
  );
}

export function LoginPage() {
  return (
    <main className="login panel">
      <img src="icon.svg" alt="" />
      <Heading title="Log in" />
      <p className="quiet">cirbus takes your account on the plant’s message broker.</p>
      <LoginForm />
    </main>
  );
}

export function LoginAgain({ user }: { user: string }) {
  const [closings, setClosings] = useState(0);
  return (
    <Dialog key={closings} title="Your login has ended" onClose={() => setClosings(closings + 1)}>
      <LoginForm known={user} />
    </Dialog>
  );
}
