// The frame around every page, and the choice of page.
import { Component, useEffect, useRef, type ComponentType, type ReactNode } from "react";
import { get, login } from "./api/client";
import type { Session } from "./api/types";
import { Header } from "./header";
import { useLoad } from "./lib/load";
import { useRoute, type RouteParameters } from "./lib/route";
import { useStore } from "./lib/store";
import { Activity } from "./pages/activity";
import { Import } from "./pages/import/import";
import { LoginAgain, LoginPage } from "./pages/login";
import { Overview } from "./pages/overview";
import { Review } from "./pages/review/review";
import { Search } from "./pages/search/search";
import { ThingPage } from "./pages/thing/thing";
import { Heading } from "./ui/parts";
import { Await, Empty } from "./ui/states";
import { Announcements } from "./ui/undo";

const pages = new Map<string, ComponentType<{ parameters: RouteParameters }>>([
  ["", Overview],
  ["search", Search],
  ["thing", ThingPage],
  ["review", Review],
  ["import", Import],
  ["activity", Activity],
]);

function NotFound() {
  return (
    <>
      <Heading title="No such page" />
      <a href="#/">Go to the overview</a>
    </>
  );
}

/** So that a fault in one page leaves the others within reach. */
class ErrorBoundary extends Component<{ children: ReactNode }> {
  state = { hasFailed: false };

  static getDerivedStateFromError() {
    return { hasFailed: true };
  }

  render() {
    return this.state.hasFailed ? <Empty title="This page could not be shown." /> : this.props.children;
  }
}

function Frame({ user }: { user: string }) {
  const { page, parameters } = useRoute();
  const Page = pages.get(page) ?? NotFound;
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    if (!document.activeElement?.matches("[type=search]")) main.current?.focus({ preventScroll: true });
  }, [page]);
  return (
    <>
      <Header user={user} />
      <main ref={main} tabIndex={-1}>
        <ErrorBoundary key={page}>
          <Page parameters={parameters} />
        </ErrorBoundary>
        <Announcements />
      </main>
    </>
  );
}

/** The gateway marks the page if the browser may have a login. */
async function resumeLogin(): Promise<boolean> {
  if (document.documentElement.dataset.login) login.set({ ...(await get<Session>("session")), isValid: true });
  return true;
}

function LoggedOut() {
  const resumed = useLoad("session", resumeLogin);
  if (resumed.value || resumed.problem?.isUnavailable === false) return <LoginPage />;
  return (
    <main>
      <Await loaded={resumed}>{() => null}</Await>
    </main>
  );
}

/** A login that ends is asked for again over the page, which keeps what was typed. */
export function App() {
  const { user, isValid } = useStore(login);
  if (user === null) return <LoggedOut />;
  return (
    <>
      <Frame user={user} />
      {!isValid && <LoginAgain user={user} />}
    </>
  );
}
