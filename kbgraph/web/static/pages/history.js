// Every decision, how the acceptance rate has moved, and the export.

import { address, proposalAddress, query, setQuery } from "../address.js";
import { get, post } from "../api.js";
import { lines } from "../charts.js";
import { debounced, h } from "../dom.js";
import { claim } from "../finding.js";
import { kindBadge, kindOf } from "../kinds.js";
import { attempt, badge, field, figure, heading, load, pager, panel, select, state, table, toast } from "../components.js";
import { DONE, nameInWords, number, percent, when } from "../format.js";

const EXPORTS = { nt: "N-Triples", ttl: "Turtle with provenance", ru: "SPARQL Update", csv: "CSV" };
const BADGES = { accept: "accepted", reject: "rejected" };

function rate({ decided, window, points }) {
  if (decided < 2) return h("p.muted", "The acceptance rate is drawn here once a few proposals have been decided one by one.");
  const across = (point) => (point.decisions - 1) / (decided - 1);
  const line = (kind) => ({ kind, points: points.map((point) => [across(point), point[kind]]) });
  const isOneDay = new Date(points.at(-1).at) - new Date(points[0].at) < 86400000;
  const time = (at) => new Date(at).toLocaleString(undefined, isOneDay ? { timeStyle: "short" } : { month: "short", day: "numeric" });
  const marks = new Set((innerWidth < 600 ? [0.1, 0.8] : [0.05, 0.35, 0.65, 0.95]).map((share) => points[Math.floor(share * points.length)]));
  const xTicks = [...marks].map((point) => [across(point), `${number(point.decisions)} · ${time(point.at)}`]);
  const description = `Acceptance rate over time, lately ${percent(points.at(-1).recent)}`;
  return [
    h("p.legend", h("span.key.recent", `the last ${number(window)} decisions`), h("span.key.evidence", "all so far")),
    lines({ description, xTitle: "Decisions made one by one", yTitle: "Accepted", xTicks }, [line("overall"), line("recent")]),
  ];
}

async function summary(overview) {
  const [{ proposals }, rates] = await Promise.all([overview ?? get("overview"), get("decisions/acceptance")]);
  return [
    h("div.figures",
      figure(number(proposals.accepted), "accepted"),
      figure(number(proposals.rejected), "rejected"),
      figure(rates.decided ? percent(rates.accepted / rates.decided) : "–", "acceptance rate"),
      figure(number(proposals.pending), "still pending")),
    rate(rates),
  ];
}

export function render({ overview }) {
  const [top, doubtful, list] = [h("div.panel.stack"), h("div"), h("div")];

  const undo = (id, name) => h("button", {
    type: "button", "aria-label": `Undo ${name}`,
    onclick: attempt(async () => {
      await post(`proposals/${id}/undo`);
      toast(h("span", h("strong", "Undone "), name));
      refresh();
    }),
  }, "Undo");

  async function needingReview(offset = 0) {
    const page = await get("proposals/needing-review", { offset, limit: 10 });
    return page.total > 0 && panel(["Worth another look ", badge(number(page.total), "fact")],
      h("p.muted", "These were accepted, and the graph has since lost the facts that spoke for them."),
      h("ul.listing", page.items.map((each) => h("li",
        h("span", claim(each)),
        h("a", { href: proposalAddress(each.id), "aria-label": `Open ${each.name}` }, "Open"),
        undo(each.id, each.name)))),
      pager(page, (to) => load(doubtful, () => needingReview(to))));
  }

  async function decisions() {
    const { by, action, offset } = query();
    const page = await get("decisions", { by, action, offset });
    if (!page.total && (by || action)) return state("No decision fits", "Give the reviewer's whole name, or another action.");
    if (!page.total) return state("No decisions yet", "They appear here as they are made.", h("a.button.primary", { href: address("/queue") }, "Go to the queue"));
    return [
      table("Decisions", ["Decision", "Proposal", "By", "When", h("td")], page.items.map((each) => [
        h("td.narrow", badge(DONE[each.action], each.stands ? BADGES[each.action] : null), " ", each.in_bulk && badge("bulk")),
        h("td.wide", h("a.entity", { href: proposalAddress(each.proposal) }, nameInWords(each.name)), " ",
          kindOf(each.kind).doubts_graph && kindBadge(each.kind), each.note && h("p.aside", h("q", each.note))),
        h("td.narrow", h("bdi", each.by)),
        h("td.narrow.muted", when(each.at)),
        each.stands && undo(each.proposal, each.name),
      ])),
      pager(page, (to) => turn({ offset: to || null })),
    ];
  }

  function turn(changes) {
    setQuery({ offset: null, ...changes });
    load(list, decisions);
  }

  function refresh(known) {
    load(top, () => summary(known));
    load(doubtful, needingReview);
    load(list, decisions);
  }

  const by = h("input", { type: "search", placeholder: "Anyone", value: query().by, oninput: debounced(() => turn({ by: by.value.trim() })) });
  const action = select({ onchange: () => turn({ action: action.value }) }, [["", "All"], ...Object.entries(DONE)], query().action);
  const links = Object.entries(EXPORTS).map(([format, text]) => h("a.button", { href: address("/api/amendments", { format }), download: true }, text));
  refresh(overview);
  return [
    heading("History", h("span.spacer"), h("div.row", { role: "group", "aria-label": "Export" }, h("span.muted", "Export amendments"), links)),
    doubtful,
    top,
    h("section.panel", h("div.heading", h("h2", "Decisions"), h("span.spacer"), field("Reviewer", by), field("Action", action)), list),
  ];
}
