// The queue, one proposal at a time.

import { address, proposalAddress } from "../address.js";
import { post } from "../api.js";
import { openBulk } from "../bulk.js";
import { reviewPanel } from "../review-panel.js";
import { debounced, fill, h, onKeys } from "../dom.js";
import { filterBar, filters, shownFilters } from "../filters.js";
import { button, dialog, failure, heading, panel, state, table } from "../components.js";
import { counted, nameInWords, number, percent, shownScore } from "../format.js";

const UPCOMING = 5;
const RENEWAL_MILLISECONDS = 15000;
const KEYS = [
  ["A", "Accept"], ["R", "Reject"], ["S", "Skip for now"], ["U", "Undo your latest decision"],
  ["N", "Write a note; Enter returns to the proposal"], ["V", "Give the value of a gap"],
  ["P", "Give the properties of a new relationship"],
  ["1–9", "Take that member out of a cluster, or put it back"], ["M", "Go to a cluster's members; Tab, Space and the arrows choose"],
  ["C", "Decide all findings with this cause"], ["F", "Go to the filters"], ["B", "Decide in bulk"], ["?", "Show these keys"],
];

const showKeys = () => dialog("Keys", table("Keys", ["Key", "Action"], KEYS.map(([key, action]) => [h("kbd", key), action])));

export function render({ overview }) {
  const session = (sessionStorage.kbgraphSession ??= Math.random().toString(36).slice(2));
  const skipped = new Set();
  const waiting = h("span.muted");
  const upcoming = h("div");
  let latestRequest = 0;

  const ask = (keep) => post("queue/next", { session, filters: filters(), skipped: [...skipped], keep, upcoming: UPCOMING });

  function showRest(assignment) {
    waiting.textContent = `${number(assignment.waiting)} waiting`;
    fill(upcoming, assignment.upcoming.length === 0 ? h("p.muted", "Nothing more.") : h("ol.upcoming", assignment.upcoming.map((each) =>
      h("li", h("a", { href: proposalAddress(each.id) }, nameInWords(each.name)), h("span.muted", percent(shownScore(each.score)))))));
  }

  function emptyState(assignment) {
    if (skipped.size && assignment.waiting) {
      return state("Only skipped proposals are left", "They wait here until you are ready.",
        button("Show them again", () => (skipped.clear(), next()), "primary"));
    }
    if (assignment.waiting) return state("Other reviewers have the remaining proposals open", "A proposal returns to the queue if its reviewer leaves it.");
    if (assignment.long_shots) {
      const best = `The best scores ${percent(assignment.best_long_shot)}, so each is more likely wrong than right.`;
      return state("Nothing is worth a decision", `Left out: ${counted(assignment.long_shots, "long shot")}. ${best}`,
        button("Show long shots", bar.showLongShots));
    }
    if (Object.keys(filters()).length) {
      return state("No proposal fits these filters", "Widen them to see more.", button("Show all proposals", bar.clear, "primary"));
    }
    const start = h("a.button.primary", { href: address("/runs") }, "Start a run");
    if (Object.values(overview.proposals).some(Boolean)) {
      return state("All done", "Every proposal has been decided. A new run may find more.", start,
        h("a.button", { href: address("/history") }, "Export the amendments"));
    }
    return state("No proposals yet", "`kbgraph run FILE` imports a graph and finds what it is missing. If yours is in Neo4j already, start a run.", start);
  }

  async function next(keep) {
    const own = ++latestRequest;
    try {
      const assignment = await ask(keep);
      if (own !== latestRequest) return;
      if (assignment.card) review.show(assignment.card);
      else review.showInstead(emptyState(assignment));
      showRest(assignment);
    } catch (error) {
      if (own === latestRequest) review.showInstead(failure(error, () => next()));
    }
  }

  /** Holds on to the card, and shows what has been learned meanwhile. The card itself never changes. */
  async function renew() {
    const own = latestRequest;
    const shown = review.current();
    if (review.isBusy() || document.hidden || (shown && shown.status !== "pending")) return;
    try {
      const assignment = await ask(shown?.id);
      if (own !== latestRequest || review.isBusy()) return;
      showRest(assignment);
      if (!shown && assignment.card) review.show(assignment.card);
      else if (shown && assignment.card?.id !== shown.id) await review.showConflict();
    } catch {
      // The next key press reports it, if it lasts.
    }
  }

  const renewSoon = debounced(renew, 1200);
  const review = reviewPanel({
    onDecided: () => next().then(renewSoon),
    onSkipped: (proposal) => ((proposal.cluster?.links ?? [proposal.id]).forEach((id) => skipped.add(id)), next()),
    onUndone: (id) => (skipped.delete(id), next(id)),
  });
  const bar = filterBar(overview.relations, () => next());
  const bulk = () => openBulk(shownFilters(), () => next());

  onKeys({ f: bar.focus, b: bulk, "?": showKeys });
  setInterval(renew, RENEWAL_MILLISECONDS);
  document.addEventListener("visibilitychange", renew);
  addEventListener("pagehide", () => post("queue/release", { session }, { keepalive: true }).catch(() => {}));
  next();

  return [
    heading("Queue", waiting, h("span.spacer"), button("Decide in bulk", bulk), button("Keys", showKeys, "for-keyboards")),
    overview.needing_review > 0 && h("p.notice",
      h("span", `${counted(overview.needing_review, "accepted proposal has", "accepted proposals have")} lost evidence since the decision.`),
      h("a", { href: address("/history") }, "Take another look")),
    h("div.with-side", review.element, h("div.stack", panel("Filters", bar.element), panel("Up next", upcoming))),
  ];
}
