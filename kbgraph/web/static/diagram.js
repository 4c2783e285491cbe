// Two ends with the chains of facts between them, and the edge in question dashed.

import { h } from "./dom.js";
import { verb } from "./format.js";

/** Follows `triples` from `start` until it reaches one of `ends` or runs out, and removes those it used. */
function walk(triples, start, ends) {
  const strand = { nodes: [start], edges: [] };
  do {
    const here = strand.nodes.at(-1);
    const at = triples.findIndex(([subject, , object]) => subject === here || object === here);
    if (at < 0) break;
    const [[subject, predicate, object]] = triples.splice(at, 1);
    strand.edges.push({ predicate, forward: subject === here });
    strand.nodes.push(subject === here ? object : subject);
  } while (!ends.includes(strand.nodes.at(-1)));
  return strand;
}

const reversed = ({ nodes, edges }) => ({
  nodes: nodes.toReversed(),
  edges: edges.toReversed().map((edge) => ({ ...edge, forward: !edge.forward })),
});

/** Cuts any set of triples into chains that read from left to right. */
export function strands(triples, left, right) {
  const rest = [...triples];
  const touches = (end) => rest.some(([subject, , object]) => subject === end || object === end);
  const found = [];
  while (rest.length) {
    const start = [left, right].find(touches) ?? rest[0][0];
    const strand = walk(rest, start, [left, right]);
    found.push(start === right && start !== left ? reversed(strand) : strand);
  }
  return found;
}

/**
 * `groups` are { triples, kind }, where the kind is "evidence" or "against". The head's is "proposed" or "doubted".
 * `node` gives the content of a term's box, and `label` a predicate's text.
 */
export function diagram({ head, kind, groups, node, label, description }) {
  const [left, , right] = head;

  function lane({ nodes, edges }, laneKind) {
    const box = (term) => h("span.node", node(term));
    const parts = edges.flatMap(({ predicate, forward }, at) => [
      at > 0 && box(nodes[at]),
      h("span.edge", { class: forward ? "forward" : "backward", title: predicate }, h("bdi", verb(label(predicate)))),
    ]);
    const loose = (term) => [h("span.lane-gap"), box(term)];
    return h("div.lane", { class: laneKind },
      nodes[0] !== left && loose(nodes[0]), parts, nodes.at(-1) !== right && loose(nodes.at(-1)).reverse());
  }

  // A chain that is part of an earlier one adds nothing.
  const drawn = [];
  function isNew({ nodes, edges }) {
    const text = JSON.stringify(nodes.flatMap((term, at) => [term, edges[at]]).slice(0, -1)).slice(1, -1);
    return !drawn.some((earlier) => earlier.includes(text)) && drawn.push(text);
  }
  const lanes = (triples, laneKind) => strands(triples, left, right).filter(isNew).map((each) => lane(each, laneKind));
  return h("figure.diagram", { "aria-label": description },
    h("div.end", node(left)),
    h("div.lanes", lanes([head], kind), groups.map((group) => lanes(group.triples, group.kind))),
    h("div.end", node(right)));
}
