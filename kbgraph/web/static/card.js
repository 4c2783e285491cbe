// One proposal with all that speaks for and against it.

import { proposalAddress, ruleAddress } from "./address.js";
import { clusterClaim } from "./cluster.js";
import { comparison } from "./comparison.js";
import { diagram } from "./diagram.js";
import { h } from "./dom.js";
import { claim, findingSections, synonymUses } from "./finding.js";
import { kindBadge, kindOf } from "./kinds.js";
import { badge } from "./components.js";
import { DONE, counted, entityLink, facts, labelIn, percent, ruleInWords, shownScore, tripleOf, when } from "./format.js";

const MAX_MATCHES_DRAWN = 3;
const MIN_SHARE_DRAWN = 0.3; // of the best rule's confidence: weak rules would only crowd the drawing
const MIN_RUNNER_UP_SCORE = 0.01;

function drawing(proposal, rules) {
  const label = labelIn(proposal.labels);
  // The first match of every rule comes before the second match of any.
  const best = Math.max(...rules.map((rule) => rule.confidence));
  const matches = rules.filter((rule) => rule.confidence >= best * MIN_SHARE_DRAWN).flatMap((rule) => rule.groundings.map((triples, position) => ({ triples, position })));
  const chosen = matches.sort((one, other) => one.position - other.position).slice(0, MAX_MATCHES_DRAWN);
  const isDoubted = kindOf(proposal.kind).doubts_graph;
  const against = proposal.against.flatMap((each) => each.facts).slice(0, 2);
  const key = (kind, text) => h("span.key", { class: kind }, text);
  return [
    diagram({
      head: tripleOf(proposal),
      kind: isDoubted ? "doubted" : "proposed",
      groups: [
        ...chosen.map(({ triples }) => ({ triples, kind: "evidence" })),
        ...against.map((fact) => ({ triples: [fact], kind: isDoubted ? "evidence" : "against" })),
      ],
      node: (term) => entityLink(term, label(term)),
      label,
      description: "Drawing of the evidence",
    }),
    h("p.legend",
      isDoubted ? key("doubted", "doubted") : key("proposed", "proposed"),
      key("evidence", "in the graph"),
      !isDoubted && against.length > 0 && key("against", "in the graph, and against it")),
  ];
}

function ruleList(proposal, rules) {
  const predicatesOf = (rule) =>
    [proposal.predicate, ...rule.groundings.flat().map((triple) => triple[1])].map(labelIn(proposal.labels));
  return h("ul.evidence", rules.map((rule) => h("li",
    h("span.confidence", { title: "How often the rule is right" }, percent(rule.confidence)),
    h("div",
      h("a.rule", { href: ruleAddress(rule.rule, rule.method) }, ruleInWords(rule.name, predicatesOf(rule))),
      rule.groundings.length > 0 && h("details",
        h("summary", `Holds for ${counted(rule.support, "known fact")}; see it here`),
        h("ul", rule.groundings.map((triples) => h("li", facts(triples, proposal.labels)))))))));
}

function objections({ against, runner_up: runnerUp, labels, kind }) {
  const runnerUpIntro = `${kindOf(kind).runner_up_intro} `;
  const items = [
    ...against.map((each) => h("li", each.text, each.facts.length > 0 && h("p", facts(each.facts, labels)))),
    runnerUp?.score >= MIN_RUNNER_UP_SCORE && h("li.runner-up", runnerUpIntro, entityLink(runnerUp.entity, labelIn(labels)(runnerUp.entity)), ` (${percent(shownScore(runnerUp.score))}).`),
  ].filter(Boolean);
  return items.length ? h("ul.against", items) : h("p.muted", "Nothing in the graph contradicts it.");
}

function breakdown(reasons) {
  const largest = Math.max(1, ...reasons.map((reason) => Math.abs(reason.weight)));
  return h("ul.breakdown", reasons.map(({ text, weight }) => h("li",
    weight !== 0 && h("span.weight", { class: weight < 0 ? "down" : "up", "--share": Math.abs(weight) / largest, title: "In log-odds" },
      `${weight < 0 ? "−" : "+"}${Math.abs(weight).toFixed(1)}`),
    h("span", text))));
}

export const decisionInWords = ({ action, by, at, note }) =>
  [`${DONE[action]} by `, h("bdi", by), `, ${when(at)}`, note && [": ", h("q", note)]];

function frame(proposal, headline, ...content) {
  const { kind, status } = proposal;
  const definition = kindOf(kind);
  return h("article.card", { "data-id": proposal.id, "aria-labelledby": "proposal" },
    h("div.card-top",
      h("div",
        h("p.row", kindBadge(kind), status !== "pending" && badge(status, status), h("span.question", { title: definition.effect }, definition.question),
          h("a.id", { href: proposalAddress(proposal.id), title: "A link to this proposal" }, proposal.id.slice(0, 8))),
        h("h2.sentence", { id: "proposal" }, headline)),
      h("div.score", { "--share": proposal.score, class: kind }, h("strong", percent(shownScore(proposal.score))), h("span", proposal.long_shot ? "long shot" : "score"))),
    content);
}

/** For a link of a cluster. `members` is the element of its `clusterChoice`. */
export const clusterCard = (proposal, members) => frame(proposal, clusterClaim(proposal.cluster), members);

export function card(proposal) {
  const { kind, reasons } = proposal;
  const rules = proposal.evidence.filter((each) => "rule" in each);
  const compared = proposal.evidence.filter((each) => !("rule" in each));
  const definition = kindOf(kind);
  const isLink = definition.compares_entities || compared.length > 0;
  const section = (title, content) => h("section", h("h3", title), content);
  const why = rules.length > 0 && section(definition.rules_heading, ruleList(proposal, rules));
  const finding = findingSections(proposal);
  // Where a constraint gives the reason, "nothing contradicts it" would be untrue.
  const hasObjections = !proposal.repair || proposal.against.length > 0;
  const against = hasObjections && section(definition.objections_heading, objections(proposal));
  const score = reasons.length > 0 && section("What moved the score", breakdown(reasons));
  return frame(proposal, claim(proposal),
    kind === "synonym" && compared.map((each) => synonymUses(proposal, each)),
    !definition.object_is_text && (isLink ? comparison(proposal, compared) : drawing(proposal, rules)),
    finding.length > 0 && h("div.reasons.finding", finding),
    (why || against || score) &&
      h("div.reasons", why ? [h("div", why), h("div", against, score)] : [against && h("div", against), h("div", score)]));
}
