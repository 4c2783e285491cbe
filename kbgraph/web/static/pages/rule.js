// One rule: what it says, how good it is, and where it holds and fails.

import { address, query, ruleAddress } from "../address.js";
import { get } from "../api.js";
import { diagram } from "../diagram.js";
import { h } from "../dom.js";
import { badge, figure, heading, load, meter, panel, table } from "../components.js";
import { counted, facts, labelIn, number, percent, ruleInWords, sentence } from "../format.js";

const READING = "Reading the graph…";
const OWN_MEASURES = {
  soft_confidence: ["soft confidence", percent, "Like confidence, but a missing fact is partly excused where entities of that type usually have one."],
  instances: ["instances", number, "Different ways in which the graph closes this cycle."],
  sup_var: ["variety", number, "The fewest different entities that any one variable takes."],
  weight: ["weight", number, "Chains of entities that follow the path and have the fact too."],
  path_confidence: ["path confidence", percent, "Of all chains that follow the path, the share that have the fact too."],
  relative_support: ["relative support", percent, "Its weight, against that of all rules with as many hops."],
  lift: ["lift", (value) => `${value.toFixed(1)}×`, "How much more common the conclusion is with the condition than in general."],
};

function measures(rule) {
  const right = number(rule.support);
  return h("div.figures",
    figure(percent(rule.confidence), "confidence", `The rule applies in ${counted(rule.body_size, "case")}, and the graph confirms ${right}.`),
    figure(percent(rule.pca_confidence), "PCA confidence",
      `A missing fact need not be false. Counting only the ${counted(rule.pca_body_size, "case")} where the graph has some answer, it confirms ${right}.`),
    figure(percent(rule.head_coverage), "coverage", `It explains ${right} of the ${counted(rule.head_size, "fact")} of this kind.`),
    figure(right, "support", "Known facts that follow from the rule."),
    Object.entries(OWN_MEASURES).filter(([key]) => key in rule).map(([key, [label, shown, text]]) => figure(shown(rule[key]), label, text)));
}

function acceptance({ id, proposals: { accepted = 0, rejected = 0, pending = 0 } }) {
  const decided = accepted + rejected;
  return [
    decided
      ? figure(percent(accepted / decided), "accepted", `${number(accepted)} of the ${counted(decided, "decided proposal")} that cite it.`)
      : h("p.muted", "No proposal that cites it has been decided yet."),
    pending > 0 && h("p", h("a.button", { href: address("/queue", { rule: id }) }, `Review ${counted(pending, "proposal")}`)),
  ];
}

function cases({ examples, counter_examples: counterExamples, predictions, totals, labels }) {
  const list = (title, explanation, items, total) => panel([title, " ", badge(number(total))],
    h("p.muted", items.length ? explanation : "There are none."),
    items.length > 0 && h("ul.cases", items.map(({ fact, because, instead }) => h("li",
      h("p", sentence(fact, labels)),
      h("p.aside", "because ", facts(because, labels)),
      instead.length > 0 && h("p.aside", h("strong", "but "), facts(instead, labels))))));
  return h("div.thirds",
    list("Examples", "The graph has these facts.", examples, totals[0]),
    list("Counter-examples", "The graph gives another answer.", counterExamples, totals[1]),
    list("Predictions", "The graph has no answer yet.", predictions, totals[2]));
}

function similar({ items }) {
  if (!items.length) return h("p.muted", "No other rule predicts this relation or holds for the same entities.");
  return table("Similar rules", ["Rule", "In common", "Confidence"], items.map((rule) => [
    h("td.wide", h("a.rule", { href: ruleAddress(rule.id, rule.method) }, ruleInWords(rule.name))),
    h("td.muted", "rsl" in rule ? `${percent(rule.rsl)} of its matches` : "the conclusion"),
    meter(rule.confidence),
  ]));
}

export async function render({ id }) {
  const about = (part = "") => get(`rules/${encodeURIComponent(id)}${part}`, { method: query().method });
  const rule = await about();
  const label = labelIn(rule.labels);
  const node = (term) => (/^\?[a-z]$/.test(term) ? h("var", term[1].toUpperCase()) : h("bdi", label(term)));
  const browser = rule.browser_url && h("a.button", { href: rule.browser_url, target: "_blank", rel: "noreferrer" }, "Open in Neo4j Browser");
  return [
    heading("Rule", badge(rule.method), h("code.muted", rule.id), h("span.spacer"), browser),
    h("div.with-side",
      h("section.panel.stack",
        h("h2.sentence.rule", ruleInWords(rule.name)),
        diagram({ head: rule.head, kind: "proposed", groups: [{ triples: rule.body, kind: "evidence" }], node, label, description: "Drawing of the rule" }),
        h("p.legend", h("span.key.proposed", "then"), h("span.key.evidence", "if"))),
      panel("Acceptance so far", acceptance(rule))),
    panel("How good it is", measures(rule)),
    load(h("div"), () => about("/cases").then(cases), READING),
    panel("Similar rules", load(h("div"), () => about("/similar").then(similar), READING)),
  ];
}
