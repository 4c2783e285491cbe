// How each kind of proposal is worded and drawn. The table comes from the server, with the overview.

import { badge } from "./components.js";

const table = new Map();

const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

export function setKinds(kinds) {
  for (const [name, kind] of Object.entries(kinds)) table.set(name, { ...kind, title: capitalized(kind.noun) });
}

/** A kind from a later release is shown under its stored name. The server refuses to decide it. */
export const kindOf = (name) =>
  table.get(name) ?? { ...table.get("fact"), title: name, question: "This release does not know this kind of proposal." };

export const kindBadge = (name) => badge(kindOf(name).title, name);

/** Pairs of name and title. */
export const kindChoices = () => [...table].map(([name, { title }]) => [name, title]);
