import { useEffect, useRef, useState } from "react";
import { request } from "./api/client";
import { moveAmongStops, readStored, writeStored, useKeys } from "./lib/browser";
import { useAction } from "./lib/load";
import { updateParameters, navigate, hrefOf, useRoute } from "./lib/route";
import { ProblemNotice } from "./ui/states";

const sections = [
  ["", "Overview"],
  ["search", "Search"],
  ["review", "Review"],
  ["import", "Import"],
  ["activity", "Activity"],
] as const;

function SearchBox() {
  const { page, parameters } = useRoute();
  const box = useRef<HTMLInputElement>(null);
  function focusBox() {
    box.current?.focus();
    box.current?.select();
  }
  useKeys({ "/": focusBox });
  function search(q: string) {
    if (page === "search" && !parameters.view) updateParameters({ q }, "replaceState");
    else navigate(hrefOf("search", { q }));
  }
  function press(event: React.KeyboardEvent) {
    if (event.key === "Enter")
      document.querySelector<HTMLElement>("[aria-busy=false].results [aria-busy=false] [data-stop]")?.click();
    moveAmongStops(event, document);
  }
  return (
    <div role="search">
      <input
        ref={box}
        type="search"
        aria-label="Search"
        aria-keyshortcuts="/"
        placeholder="Search for a tag, number or name   /"
        spellCheck={false}
        value={(page === "search" && parameters.q) || ""}
        onChange={(event) => search(event.target.value)}
        onKeyDown={press}
        data-stop
      />
    </div>
  );
}

/** The system's own until the user chooses the other. */
function ThemeButton() {
  const [chosen, setChosen] = useState(readStored<string>("theme"));
  const isDark = chosen ? chosen === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  const other = isDark ? "light" : "dark";
  useEffect(() => {
    if (chosen) document.documentElement.dataset.theme = chosen;
  }, [chosen]);
  function switchTheme() {
    setChosen(other);
    writeStored("theme", other);
  }
  return (
    <button
      className="bare"
      aria-label={`Use the ${other} theme`}
      title={`Use the ${other} theme`}
      onClick={switchTheme}
    >
      ◐
    </button>
  );
}

/** Loading the page anew forgets all that this user had in it. */
async function logOut() {
  await request("session", {}, { method: "DELETE" });
  location.replace(location.pathname);
}

export function Header({ user }: { user: string }) {
  const { page } = useRoute();
  const action = useAction();
  return (
    <header>
      <span className="brand">
        <img src="icon.svg" alt="" /> cirbus
      </span>
      <nav aria-label="Pages">
        {sections.map(([section, title]) => (
          <a key={section} href={hrefOf(section)} aria-current={section === page ? "page" : undefined}>
            {title}
          </a>
        ))}
      </nav>
      <SearchBox />
      <div className="row account">
        <ThemeButton />
        <span className="quiet">{user}</span>
        <button className="bare" onClick={() => action.run(logOut)}>
          Log out
        </button>
      </div>
      <ProblemNotice problem={action.problem} />
    </header>
  );
}
