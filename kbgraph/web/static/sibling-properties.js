// Fields for the properties that the siblings of a proposed relationship all have.

import { fill, h } from "./dom.js";
import { labelIn } from "./format.js";

export function siblingProperties(onkeydown) {
  const element = h("div.sibling-properties", { hidden: true });
  const inputs = () => [...element.querySelectorAll("input")];

  const field = ({ key, type, example }) => h("label", h("bdi", key),
    h("input", { type: "text", name: key, placeholder: `such as ${example}`, title: type.startsWith("LIST") ? `${type}: items with commas between them` : type, onkeydown }));

  function show(proposal) {
    const properties = (proposal?.status === "pending" && proposal.sibling_properties) || [];
    element.hidden = properties.length === 0;
    if (element.hidden) return fill(element);
    const type = labelIn(proposal.labels)(proposal.predicate);
    fill(element, h("p", "The other ", h("bdi", type), " relationships all have these properties. This one gets only those that you give (P)."), properties.map(field));
  }

  function given() {
    const filled = inputs().filter((input) => input.value.trim());
    return filled.length ? { properties: Object.fromEntries(filled.map((input) => [input.name, input.value.trim()])) } : {};
  }

  return { element, show, given, focus: () => inputs()[0]?.focus() };
}
