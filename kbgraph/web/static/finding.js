// The parts of a card that say what a constraint found: the claim, the counts behind it, and the repair.

import { address } from "./address.js";
import { table } from "./components.js";
import { h } from "./dom.js";
import { entityLink, labelIn, sentence, tripleOf, verb } from "./format.js";
import { kindOf } from "./kinds.js";

export const lacksRelationship = (proposal) => proposal.kind === "gap" && Boolean(proposal.repair?.target.endsWith("relationship"));

const ADDED = { relationship: "one to ", "incoming relationship": "one from " };

const literal = (text) => h("q.literal", h("bdi", text));

/** As `sentence`, but the object may be a value, a label or unknown. */
export function claim(proposal) {
  const { kind, subject, predicate, object, labels, repair } = proposal;
  if (!kindOf(kind).object_is_text) return sentence(tripleOf(proposal), labels);
  const label = labelIn(labels);
  const named = (term) => h("bdi.verb", { title: term }, label(term));
  if (kind === "synonym") {
    const [old, kept] = [subject, object].map((term) => h("bdi", { title: term }, label(term)));
    return [old, " ", h("span.verb", repair?.action === "reverse" ? "is the inverse of" : "means the same as"), " ", kept];
  }
  const node = entityLink(subject, label(subject));
  if (kind !== "gap") return [node, " has ", named(predicate), " ", literal(object)];
  if (repair?.target === "label") return [node, " lacks the label ", named(object)];
  if (!lacksRelationship(proposal)) return [node, " lacks ", named(predicate)];
  const direction = repair.target === "incoming relationship" ? "incoming" : "outgoing";
  return [node, ` lacks an ${direction} `, h("bdi.verb", { title: predicate }, verb(label(predicate)))];
}

/** A few uses of each of the two names, side by side. */
export function synonymUses({ subject, object, labels }, { name, subject_values: renamed, object_values: kept }) {
  const title = (term, fate) => h("th", { scope: "col" }, h("bdi", labelIn(labels)(term)), h("span.aside", ` ${fate}`));
  const uses = (values) => h("ul", values.map((each) => h("li", h("bdi", each))));
  return h("div.members.uses", table(`Some ${name} of each`, [title(subject, "goes"), title(object, "stays")], [[uses(renamed), uses(kept)]]));
}

function renameInWords({ subject, object, labels, repair }) {
  const [old, kept] = [subject, object].map((term) => literal(labelIn(labels)(term)));
  const change = repair?.action === "reverse" ? ["Reverse each ", old, ", and call it ", kept] : ["Rename ", old, " to ", kept];
  return [change, ". Accepting changes nothing yet: the script of ", h("code", "kbgraph export --fixes"), " does."];
}

function repairInWords(proposal) {
  if (proposal.kind === "synonym") return renameInWords(proposal);
  const { kind, object, labels, repair } = proposal;
  const label = labelIn(labels);
  const value = proposal.suggestion ?? (kind === "gap" && object ? object : null);
  const isNode = repair?.target.endsWith("relationship") && repair.action !== "retype";
  const shown = value != null && (isNode ? entityLink(value, label(value)) : literal(repair?.target === "property" ? value : label(value)));
  if (kind === "gap") return repair?.target !== "label" && shown && [`Add ${isNode ? ADDED[repair.target] : ""}`, shown, "."];
  if (repair?.action === "reverse") return shown ? ["Reverse it, and call it ", shown, "."] : ["Reverse it."];
  if (repair?.action === "move") return repair.destination ? ["Move it to ", literal(label(repair.destination)), "."] : ["Keep it under another key."];
  if (repair?.action === "retype" && shown) return ["Change its type to ", shown, "."];
  if (shown) return ["Replace it with ", shown, "."];
  return repair?.action === "remove" && ["Remove it."];
}

/** Sections of the card. A proposal without a reason has none. */
export function findingSections(proposal) {
  const repair = repairInWords(proposal);
  return [
    proposal.reason && h("section", h("h3", "Reason"), h("p.reason", proposal.reason),
      proposal.constraint && h("p", h("a", { href: address("/queue", { constraint: proposal.constraint }) }, "All findings with this cause"))),
    repair && h("section", h("h3", "Suggestion"), h("p.suggestion", repair)),
  ].filter(Boolean);
}
