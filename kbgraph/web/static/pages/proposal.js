// One proposal, with its history.

import { address } from "../address.js";
import { get } from "../api.js";
import { decisionInWords } from "../card.js";
import { reviewPanel } from "../review-panel.js";
import { fill, h } from "../dom.js";
import { heading, panel } from "../components.js";
import { iri } from "../format.js";

export async function render({ id }) {
  const history = h("div");

  function show(proposal) {
    review.show(proposal);
    const lines = proposal.decisions.map((decision) => h("li", decisionInWords(decision)));
    fill(history, lines.length ? h("ol.timeline", lines) : h("p.muted", "Not decided yet."));
  }

  const fetched = () => get(`proposals/${encodeURIComponent(id)}`);
  const proposal = await fetched();
  const refresh = async () => show(await fetched());
  const review = reviewPanel({ onDecided: refresh, onUndone: refresh });
  show(proposal);
  const terms = ["subject", "predicate", "object"].map((part) => [h("dt", part), h("dd", iri(proposal[part]))]);
  return [
    heading("Proposal", h("span.spacer"), h("a.button", { href: address("/queue") }, "Back to the queue")),
    h("div.with-side", review.element, h("div.stack", panel("History", history), panel("Full names", h("dl.terms", terms)))),
  ];
}
