// The filters of the queue, kept in the address.

import { given, query, setQuery } from "./address.js";
import { get } from "./api.js";
import { debounced, fill, h } from "./dom.js";
import { kindChoices } from "./kinds.js";
import { attempt, field, select } from "./components.js";
import { verb } from "./format.js";

const NAMES = ["kind", "relation", "rule", "constraint", "entity", "min_score", "max_score"];

export const filters = () => given(Object.fromEntries(NAMES.map((name) => [name, query()[name]])));

/** The filters as the server applies them to the queue: without long shots, unless they name a score or a cause. */
export function shownFilters() {
  const now = filters();
  return now.min_score || now.max_score || now.constraint ? now : { ...now, min_score: 0.5 };
}

/** A text field that offers entities by label, and puts in the full name. */
export function entityInput(id, attributes) {
  const list = h("datalist", { id });
  const input = h("input", { type: "text", list: id, autocomplete: "off", ...attributes });
  input.addEventListener("input", debounced(attempt(async () => {
    if (input.value.trim().length < 2 || !input.list) return;
    const { items } = await get("entities", { search: input.value, top: 10 });
    fill(list, items.map(({ name, label }) => h("option", { value: name }, label)));
  })));
  return [input, list];
}

export function filterBar(relations, onChange) {
  const now = filters();
  const known = relations.map(({ name, label }) => [name, verb(label)]);
  now.relation = relations.find(({ label }) => label === now.relation)?.name ?? now.relation;
  if (now.relation && !known.some(([name]) => name === now.relation)) known.push([now.relation, now.relation]);
  const score = (name, placeholder) => h("input", {
    name, type: "number", min: 0, max: 100, step: "any", placeholder, value: now[name] && Number((now[name] * 100).toFixed(4)),
  });

  const apply = attempt(async (event) => {
    event.preventDefault();
    if (!form.reportValidity()) return;
    const values = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]));
    for (const name of ["min_score", "max_score"]) values[name] &&= String(values[name] / 100);
    if (values.entity && values.entity !== filters().entity) {
      const { items: [best] } = await get("entities", { search: values.entity, top: 1 });
      form.elements.entity.value = values.entity = best?.name ?? values.entity;
    }
    setQuery(values);
    await onChange();
  });

  function clear() {
    for (const name of NAMES) form.elements[name].value = "";
    form.requestSubmit();
  }

  function showLongShots() {
    form.elements.min_score.value = "0";
    form.requestSubmit();
  }

  // Enter hands the keys back to the card.
  const onkeydown = (event) => ["Enter", "Escape"].includes(event.key) && event.target.matches("input, select") && event.target.blur();
  const form = h("form.filters", { "aria-label": "Filters", onchange: apply, onsubmit: apply, onkeydown },
    field("Kind", select({ name: "kind" }, [["", "All kinds"], ...kindChoices()], now.kind)),
    field("Relation", select({ name: "relation" }, [["", "All relations"], ...known], now.relation)),
    field("Entity", entityInput("entities", { name: "entity", placeholder: "Any entity", value: now.entity })),
    field("Rule", h("input", { name: "rule", type: "text", placeholder: "Any rule id", value: now.rule })),
    field("Cause", h("input", { name: "constraint", type: "text", placeholder: "Any constraint id", value: now.constraint })),
    h("div.pair", field("Score from, %", score("min_score", "50")), field("to, %", score("max_score", "100"))),
    h("button.quiet", { type: "button", onclick: clear }, "Clear filters"));
  return { element: form, clear, showLongShots, focus: () => form.elements.kind.focus() };
}
