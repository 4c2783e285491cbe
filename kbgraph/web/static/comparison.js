// Two entities side by side, with their differences marked.

import { h, joined } from "./dom.js";
import { table } from "./components.js";
import { entityLink, iri, labelIn, verb } from "./format.js";

const WORD = /([\p{L}\p{N}\p{M}]+)/u;

export const words = (values) => values.flatMap((value) => value.toLowerCase().split(WORD).filter((_, at) => at % 2));

/** Marks the words that the other side lacks. */
export function marked(values, others) {
  if (!values.length) return h("span.muted", "none");
  const known = new Set(words(others));
  const mark = (part, at) => (at % 2 && others.length && !known.has(part.toLowerCase()) ? h("mark", part) : part);
  return joined(values.map((value) => h("bdi", value.split(WORD).map(mark))), " · ");
}

function likeness(similarity) {
  if (similarity == null) return ["one", "", "only one side has it"];
  if (similarity === 1) return ["equal", "=", "equal"];
  return similarity >= 0.5 ? ["near", "≈", "similar"] : ["different", "≠", "different"];
}

export function comparison(proposal, compared) {
  const label = labelIn(proposal.labels);
  const side = (name) => h("th", { scope: "col" }, entityLink(name, label(name)), name !== label(name) && iri(name));
  const rows = compared.map(({ name, subject_values: left, object_values: right, similarity, share }) => {
    const [kind, sign, meaning] = likeness(similarity);
    const weight = Math.round(share * 100);
    return [
      h("td.muted", name.split(" ~ ").map((side) => side.split(" ").map(verb).join(" ")).join(" / ")),
      marked(left, similarity === 1 ? [] : right),
      h("td.sign", { class: kind, title: meaning }, h("span", { "aria-hidden": "true" }, sign), h("span.unseen", meaning)),
      marked(right, similarity === 1 ? [] : left),
      weight !== 0 && h("span.weight", { class: share < 0 ? "down" : "up", "--share": Math.abs(share) },
        `${share < 0 ? "−" : "+"}${Math.abs(weight)}%`),
    ];
  });
  const match = h("th", { scope: "col" }, h("span.unseen", "Match"));
  const headers = ["Attribute", side(proposal.subject), match, side(proposal.object), "Weight"];
  return h("div.comparison", table("The two entities side by side", headers, rows));
}
