// Numbers, names and rules as people read them.

import { entityAddress } from "./address.js";
import { h, joined } from "./dom.js";

export const DONE = { accept: "Accepted", reject: "Rejected", undo: "Undone" };

export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun, plural = `${noun}s`) => `${number(count)} ${count === 1 ? noun : plural}`;
export const when = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** Only certainty is shown as 100% or 0%. */
export function percent(share) {
  if (share > 0 && share < 0.005) return "<1%";
  return `${Math.min(Math.round(share * 100), share < 1 ? 99 : 100)}%`;
}

/** No score is a certainty, so none is shown as 100%. */
export const shownScore = (score) => Math.min(score, 0.99);

export function duration(seconds) {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** "livesIn" and "lives_in" become "lives in". */
export function verb(label) {
  if (!/^_?[a-z][A-Za-z_]*$/.test(label)) return label;
  const spaced = label.replaceAll("_", " ").replace(/([a-z])([A-Z]+)/g, "$1 $2").trim();
  return spaced.replace(/\b[A-Z](?=[a-z])/g, (letter) => letter.toLowerCase());
}

export const labelIn = (labels) => (term) => (Object.hasOwn(labels, term) ? labels[term] : term);

export const entityLink = (name, label) => h("a.entity", { href: entityAddress(name), title: name }, h("bdi", label));

/** Only an http(s) IRI becomes a link. */
export function iri(name) {
  const isLink = /^https?:\/\/\S+$/i.test(name) && URL.canParse(name);
  return isLink ? h("a.iri", { href: name, target: "_blank", rel: "noreferrer noopener" }, name) : h("span.iri", name);
}

export function sentence([subject, predicate, object], labels) {
  const label = labelIn(labels);
  const end = (term) => (term === "?" || term.startsWith('"') ? h("bdi", label(term)) : entityLink(term, label(term)));
  return [end(subject), " ", h("bdi.verb", { title: predicate }, verb(label(predicate))), " ", end(object)];
}

export const facts = (triples, labels) => joined(triples.map((triple) => sentence(triple, labels)), "; ");

/** For a proposal of which only the `name` is at hand. */
export function nameInWords(name) {
  const parts = name.split(" → ");
  return parts.length === 3 ? [h("bdi", parts[0]), " ", h("bdi.verb", verb(parts[1])), " ", h("bdi", parts[2])] : name;
}

export const tripleOf = ({ subject, predicate, object }) => [subject, predicate, object];

/** A name does not show where a predicate ends and a constant starts, so `predicates` may say. */
function atomInWords(text, predicates) {
  return text.split(/(?<=^| )(\?[a-z])(?= |$)/).map((part, at) => {
    if (at % 2) return h("var", part[1].toUpperCase());
    const known = predicates.find((each) => part.startsWith(` ${each} `) || part.endsWith(` ${each} `));
    if (known) {
      const start = part.startsWith(` ${known} `) ? 1 : part.length - known.length - 1;
      return [part.slice(0, start), h("bdi.verb", verb(known)), part.slice(start + known.length)];
    }
    return part.replace(/(?<=^ | )\S+(?= $| )/, verb);
  });
}

/** "?a marriedTo ?z, ?z livesIn ?b => ?a livesIn ?b" becomes "If A married to Z and Z lives in B, then …". */
export function ruleInWords(name, predicates = []) {
  const longestFirst = [...predicates].sort((one, other) => other.length - one.length);
  const [, body, head, types] = name.match(/^(.*?) ?=> (.*?)(?: where (\?[a-z] is .*))?$/s) ?? [];
  if (!head) return [name];
  const word = (text) => h("span.connective", text);
  const all = (text) =>
    text.split(/, (?=\?[a-z] )|(?<= \?[a-z]), /).map((atom, at) => [at > 0 && word(" and "), atomInWords(atom, longestFirst)]);
  if (!body) return [types && [word("If "), all(types), word(", then ")], atomInWords(head, longestFirst)];
  return [word("If "), all(body), word(", then "), atomInWords(head, longestFirst), types && [word(", where "), all(types)]];
}
