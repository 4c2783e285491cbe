// Picks the page for the address, and sets up what all pages share.

import { get } from "./api.js";
import { address, ownPath, query, setQuery } from "./address.js";
import { filters } from "./filters.js";
import { setKinds } from "./kinds.js";
import { load } from "./components.js";

const PAGES = { "": "overview", queue: "queue", rules: "rules", entity: "entity", runs: "runs", history: "history" };
const PAGES_WITH_ID = { proposals: "proposal", rules: "rule" };

function setUpTheme() {
  const root = document.documentElement;
  if (localStorage.kbgraphTheme) root.dataset.theme = localStorage.kbgraphTheme;
  document.getElementById("theme").addEventListener("click", () => {
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    localStorage.kbgraphTheme = root.dataset.theme = isDark ? "light" : "dark";
  });
}

// The server has set a cookie by now, so an address that is copied from here gives nothing away.
setQuery({ token: null });
setUpTheme();

// The queue used to be the first page, and bookmarks of its filters still lead there.
if (ownPath() === "/" && Object.keys(filters()).length) history.replaceState(null, "", address("/queue", query()));

const [, section, id] = ownPath().split("/");
const current = address(section === "proposals" ? "/queue" : `/${section}`);
document.querySelector(`nav a[href="${current}"]`)?.setAttribute("aria-current", "page");

load(document.getElementById("main"), async () => {
  const [page, overview] = await Promise.all([
    import(`./pages/${(id ? PAGES_WITH_ID : PAGES)[section]}.js`),
    get("overview"),
  ]);
  setKinds(overview.kinds);
  document.getElementById("reviewer").textContent = overview.reviewer;
  return page.render({ overview, id: id && decodeURIComponent(id) });
});
