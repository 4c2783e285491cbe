// One proposal, with its history.

import { address } from "../address.js";
import { get } from "../api.js";
import { decisionInWords } from "../card.js";
import { deck } from "../deck.js";
import { fill, h } from "../dom.js";
import { heading, panel } from "../parts.js";
import { iri } from "../words.js";

export async function render({ id }) {
  const history = h("div");

  function show(proposal) {
    cards.show(proposal);
    const lines = proposal.decisions.map((decision) => h("li", decisionInWords(decision)));
    fill(history, lines.length ? h("ol.timeline", lines) : h("p.muted", "Not decided yet."));
  }

  const fetched = () => get(`proposals/${encodeURIComponent(id)}`);
  const proposal = await fetched();
  const refresh = async () => show(await fetched());
  const cards = deck({ onDecided: refresh, onUndone: refresh });
  show(proposal);
  const terms = ["subject", "predicate", "object"].map((part) => [h("dt", part), h("dd", iri(proposal[part]))]);
  return [
    heading("Proposal", h("span.spacer"), h("a.button", { href: address("/") }, "Back to the queue")),
    h("div.with-side", cards.element, h("div.stack", panel("History", history), panel("Full names", h("dl.terms", terms)))),
  ];
}
