// One entity with its facts and what it may lack; without a name, the search for one.

import { address, proposalAddress, query, setQuery } from "../address.js";
import { get, post } from "../api.js";
import { debounced, h, joined } from "../dom.js";
import { entityInput } from "../filters.js";
import { claim } from "../finding.js";
import { kindBadge } from "../kinds.js";
import { attempt, badge, field, heading, load, meter, pager, panel, state, table, toast } from "../components.js";
import { counted, entityLink, iri, number, percent, shownScore, verb } from "../format.js";

const READING = "Reading the graph…";
const PROPOSALS_SHOWN = 8;
const VALUES_SHOWN = 6;
const FACTS_ON_A_PAGE = 1000;

function finder() {
  const results = h("div.panel");
  async function find() {
    const { search } = query();
    const { items } = await get("entities", { search, top: 30 });
    if (!items.length) return state("No entity fits", "Try part of a label, or paste a whole IRI.");
    const rows = items.map(({ name, label, links }) => [entityLink(name, label), iri(name), h("td.number", number(links))]);
    return table("Entities", [search ? "Entity" : "Best connected", "Full name", "Links"], rows);
  }
  const input = h("input", { type: "search", placeholder: "A label or an IRI", value: query().search, autofocus: true });
  input.addEventListener("input", debounced(() => (setQuery({ search: input.value }), load(results, find))));
  return [heading("Entities", h("span.spacer"), field("Search", input)), load(results, find, READING)];
}

function factList({ items }) {
  if (!items.length) return h("p.muted", "The graph says nothing more about it.");
  const value = (fact) => (fact.direction === "literal"
    ? [h("bdi", fact.value), fact.language && h("span.muted", ` @${fact.language}`)]
    : entityLink(fact.value, fact.label));
  const groups = Map.groupBy(items, (fact) => `${fact.direction} ${fact.predicate}`);
  return h("dl.facts", [...groups.values()].map((facts) => {
    const { predicate, predicate_label: label, direction } = facts[0];
    return h("div",
      h("dt", { title: predicate }, direction === "in" && h("span", { role: "img", "aria-label": "Pointing to it:" }, "← "), verb(label)),
      h("dd", joined(facts.slice(0, VALUES_SHOWN).map(value), " · "),
        facts.length > VALUES_SHOWN && h("details", h("summary.aside", `${number(facts.length - VALUES_SHOWN)} more`),
          joined(facts.slice(VALUES_SHOWN).map(value), " · "))));
  }));
}

async function proposals(name, status) {
  const { items, total } = await get("proposals", { entity: name, status, limit: status === "pending" ? PROPOSALS_SHOWN : 200 });
  if (!total) return h("p.muted", status === "pending" ? "None is pending." : "None yet. Accept a proposal, or add a suggested fact.");
  return [
    h("ul.listing", items.map((each) => h("li",
      h("span", claim(each), " ", each.kind !== "fact" && kindBadge(each.kind)),
      each.long_shot && h("span.muted", "long shot"),
      status === "pending" && meter(shownScore(each.score)),
      h("a", { href: proposalAddress(each.id), "aria-label": `Open ${each.name}` }, "Open")))),
    status === "pending" && h("p", h("a.button", { href: address("/queue", { entity: name, min_score: "0" }) }, `Review ${counted(total, "proposal")}`)),
  ];
}

const because = ({ because: hints, frequency }) => h("p.aside", hints.length
  ? `Comes with ${hints.map((hint) => `${verb(hint.name)} (${percent(hint.confidence)})`).join(", ")}`
  : `Common: ${counted(frequency, "entity has", "entities have")} it`);

async function objects(name, predicate, onAdded) {
  const { items } = await get("entity/suggestions", { name, predicate, top: 5 });
  async function add(object, label) {
    const { id } = await post("amendments", { subject: name, predicate, object });
    toast([h("span", h("strong", "Added "), label), h("a", { href: proposalAddress(id) }, "Open")], "accept");
    onAdded();
  }
  const addButton = (each) => h("button", {
    type: "button",
    "aria-label": `Add ${each.name}`,
    onclick: attempt(async ({ currentTarget: pressed }) => {
      await add(each.object, each.name);
      pressed.replaceWith(badge("added", "accepted"));
    }),
  }, "Add");
  const [input, list] = entityInput(`objects-${Math.random().toString(36).slice(2)}`, { required: true, placeholder: "Another entity", "aria-label": "Another entity" });
  const onsubmit = attempt((event) => (event.preventDefault(), add(input.value, input.value)));
  const hasLinks = items.some((each) => !each.is_literal);
  return [
    h("ul.listing", items.map((each) => h("li",
      h("div", each.is_literal ? h("bdi", each.name) : entityLink(each.object, each.name), because(each)),
      meter(shownScore(each.score)),
      !each.is_literal && addButton(each)))),
    hasLinks ? h("form.row", { onsubmit }, input, list, h("button", "Add")) : h("p.aside", "These are literals, and an amendment links two entities."),
  ];
}

function opening(name, predicate, summary, onAdded) {
  const content = h("div.opened");
  const ontoggle = () => content.firstChild || load(content, () => objects(name, predicate, onAdded));
  return h("details.suggestion", { ontoggle }, h("summary", summary), content);
}

async function suggestions(entity, onAdded) {
  const { name } = entity;
  const { items } = await get("entity/suggestions", { name });
  const own = new Map(entity.items.filter((fact) => fact.direction === "out" && !fact.predicate.endsWith("sameAs"))
    .map((fact) => [fact.predicate, fact.predicate_label]));
  return [
    h("h3", "Predicates that it may lack"),
    items.length === 0 && h("p.muted", "It has all that entities like it have."),
    items.map((each) => opening(name, each.predicate, [h("div", verb(each.name), because(each)), meter(shownScore(each.score))], onAdded)),
    own.size > 0 && h("h3", "More objects for those it has"),
    [...own].map(([predicate, label]) => opening(name, predicate, h("div", verb(label)), onAdded)),
  ];
}

export async function render() {
  if (!query().name) return finder();
  const entity = await get("entity/facts", { name: query().name, limit: FACTS_ON_A_PAGE }).catch((error) => {
    if (error.status !== 404) throw error;
  });
  if (!entity) {
    setQuery({ search: query().name, name: null }); // no entity has that name, or several have
    return finder();
  }
  const { name, label, types } = entity;
  const [facts, pending, accepted] = [h("div"), h("div"), h("div")];
  const page = (shown) => [factList(shown), pager(shown, (offset) => load(facts, () => get("entity/facts", { name, offset, limit: FACTS_ON_A_PAGE }).then(page)))];
  function refresh() {
    load(pending, () => proposals(name, "pending"));
    load(accepted, () => proposals(name, "accepted"));
  }
  refresh();
  return [
    heading(label, types.slice(0, 6).map((type) => badge(type.label)), h("span.spacer"), name !== label && iri(name)),
    h("div.halves",
      h("div.stack",
        panel(["Facts ", badge(number(entity.total))], load(facts, async () => page(entity))),
        panel("Accepted amendments", accepted)),
      h("div.stack", panel("Proposals", pending), panel("Suggestions", load(h("div"), () => suggestions(entity, refresh), READING)))),
  ];
}
