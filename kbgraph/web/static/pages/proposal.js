// One proposal, with its history.

import { address, proposalAddress } from "../address.js";
import { get } from "../api.js";
import { decisionInWords } from "../card.js";
import { reviewPanel } from "../review-panel.js";
import { fill, h } from "../dom.js";
import { heading, panel } from "../components.js";
import { iri } from "../format.js";

export async function render({ id }) {
  const history = h("div");
  const terms = h("dl.terms");

  function show(proposal) {
    review.show(proposal);
    const lines = proposal.decisions.map((decision) => h("li", decisionInWords(decision)));
    fill(history, lines.length ? h("ol.timeline", lines) : h("p.muted", "Not decided yet."));
    fill(terms, ["subject", "predicate", "object"].map((part) => [h("dt", part), h("dd", iri(proposal[part]))]));
  }

  const fetched = () => get(`proposals/${encodeURIComponent(id)}`);
  const proposal = await fetched();

  /** A cluster that was given another survivor has other links, so the page follows one of those. */
  async function refresh(decided) {
    let latest = await fetched();
    if (decided && latest.status === "obsolete") {
      id = decided;
      window.history.replaceState(null, "", proposalAddress(id));
      latest = await fetched();
    }
    show(latest);
  }

  const review = reviewPanel({ onDecided: refresh, onUndone: refresh });
  show(proposal);
  return [
    heading("Proposal", h("span.spacer"), h("a.button", { href: address("/queue") }, "Back to the queue")),
    h("div.with-side", review.element, h("div.stack", panel("History", history), panel("Full names", terms))),
  ];
}
