// A cluster of duplicates: its members side by side, and the reviewer's choice of who stays in and who survives.

import { marked, words } from "./comparison.js";
import { button, table } from "./components.js";
import { fill, h } from "./dom.js";
import { counted, entityLink, iri, number, verb } from "./format.js";

const MAX_COLUMNS = 4; // with more members, each is a row
const FIRST_ROWS = 20;
const MORE_ROWS = 200;
const FEW_WORDS = 8;

const valuesOf = (member, attribute) => (Object.hasOwn(member.values, attribute) ? member.values[attribute] : []);
const areEqual = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/** In a long text that is mostly different, marks on single words would tell nothing. */
function isWorthMarking(values, others) {
  const known = new Set(words(others));
  const own = words(values);
  return own.length <= FEW_WORDS || 2 * own.filter((word) => known.has(word)).length >= own.length;
}

export function clusterClaim({ members }) {
  const [first, second] = members.slice(0, 2).map((each) => entityLink(each.name, each.label));
  return [first, " and ", members.length > 2 ? counted(members.length - 1, "other node") : second, " ", h("span.verb", "are one")];
}

/** `given()` is the choice as the API takes it, and `toggle(position)` takes a member out or puts it back. */
export function clusterChoice({ members, attributes }) {
  const isWide = members.length <= MAX_COLUMNS;
  const differing = attributes.filter((name) => members.some((each) => !areEqual(valuesOf(each, name), valuesOf(members[0], name))));
  const shared = attributes.filter((name) => !differing.includes(name));
  const takenOut = new Set();
  const views = [];
  let survivor = members[0];

  function toggle(member) {
    if (!takenOut.delete(member)) takenOut.add(member);
    if (takenOut.has(survivor)) survivor = members.find((each) => !takenOut.has(each)) ?? survivor;
    update();
  }

  function keep(member) {
    takenOut.delete(member);
    survivor = member;
    update();
  }

  function viewOf(member, position) {
    const called = `${position + 1}: ${member.label}`;
    const isIn = h("input", { type: "checkbox", "aria-label": `Member ${called}`, onchange: () => toggle(member) });
    const survives = h("input", { type: "radio", name: "survivor", "aria-label": `Survivor ${called}`, onchange: () => keep(member) });
    const name = h("th", { scope: isWide ? "col" : "row" }, h("span.position", position + 1), entityLink(member.name, member.label),
      member.name !== member.label && iri(member.name), member.against.map((text) => h("p.error", text)));
    return { member, isIn, survives, cells: [name, h("td.choice", isIn), h("td.choice", survives), ...differing.map(() => h("td"))] };
  }

  function update() {
    for (const { member, isIn, survives, cells } of views) {
      isIn.checked = !takenOut.has(member);
      survives.checked = member === survivor;
      for (const cell of cells) {
        cell.classList.toggle("taken-out", takenOut.has(member));
        cell.classList.toggle("survivor", member === survivor);
      }
      cells.slice(-differing.length || cells.length).forEach((cell, at) => {
        const [own, others] = [member, survivor].map((each) => valuesOf(each, differing[at]));
        const differs = own.length > 0 && !areEqual(own, others);
        cell.classList.toggle("differs", differs);
        fill(cell, differs && h("span.unseen", "Differs: "), marked(own, differs && isWorthMarking(own, others) ? others : []));
      });
    }
    const links = members.length - takenOut.size - 1;
    fill(outcome, links < 1 ? "Fewer than two members are left. Put one back, or reject the cluster." : [
      `Accepting will link ${counted(links, "node")} to `, h("strong", h("bdi", survivor.label)),
      takenOut.size > 0 && `, and record that ${counted(takenOut.size, "other is", "others are")} not the same`, "."]);
  }

  function showMore(count) {
    const first = views.length;
    views.push(...members.slice(first, first + count).map((member, at) => viewOf(member, first + at)));
    const titles = ["Node", "Member", "Survivor", ...differing.map(verb)];
    const columns = titles.map((title, at) => [h("th", { scope: at ? "row" : "col" }, title), ...views.map((view) => view.cells[at])]);
    const name = "The members side by side";
    fill(grid, isWide ? table(name, columns[0], columns.slice(1)) : table(name, titles, views.map((view) => view.cells)));
    const hidden = members.length - views.length;
    fill(more, hidden > 0 && [
      button(`Show ${number(Math.min(hidden, MORE_ROWS))} more`, () => showMore(MORE_ROWS)),
      h("span.muted", `${counted(hidden, "member is", "members are")} not shown. Those least like the suggested survivor come first.`)]);
    update();
    if (first) views[first].isIn.focus();
  }

  const grid = h("div.members", { class: isWide ? "as-columns" : "as-rows" });
  const more = h("div.row");
  const outcome = h("p.outcome", { role: "status" });
  showMore(FIRST_ROWS);
  const sameInAll = shared.map((name) => [h("span.muted", verb(name)), " ", marked(valuesOf(members[0], name), [])]);
  const reasons = Map.groupBy(members.slice(1).keys(), (at) => members[at + 1].reason);
  const element = h("div.cluster", outcome, grid, more, h("div.reasons",
    h("section", h("h3", "Compared with 1"), h("ul", [...reasons].slice(0, FIRST_ROWS).map(([reason, positions]) => h("li",
      positions.slice(0, MAX_COLUMNS).map((at) => h("span.position", at + 2)),
      positions.length > MAX_COLUMNS && h("span.muted", `and ${number(positions.length - MAX_COLUMNS)} more: `), reason)))),
    shared.length > 0 && h("section", h("h3", "The same in all"), h("ul", sameInAll.map((each) => h("li", each))))));
  return {
    element,
    given: () => ({ survivor: survivor.name, without: [...takenOut].map((each) => each.name) }),
    toggle: (position) => position < views.length && toggle(members[position]),
    focus: () => views[0].isIn.focus(),
  };
}
