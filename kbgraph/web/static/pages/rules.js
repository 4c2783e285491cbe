// All rules: a plot and a table of those that fit a search.

import { address, query, ruleAddress, setQuery } from "../address.js";
import { get } from "../api.js";
import { scatter } from "../charts.js";
import { debounced, h } from "../dom.js";
import { badge, field, heading, load, meter, pager, select, state, table } from "../components.js";
import { counted, number, percent, ruleInWords } from "../format.js";

const MAX_POINTS = 1000;
const SORTS = { confidence_bound: "Confidence", pca_confidence: "PCA confidence", head_coverage: "Coverage", support: "Support" };

async function plot() {
  const { search, method } = query();
  const { items, total } = await get("rules", { search, method, sort: "support", limit: MAX_POINTS });
  if (!total) return null;
  const points = items.map((rule) => ({
    x: rule.head_coverage,
    y: rule.confidence,
    size: Math.sqrt(rule.support / (items[0].support || 1)),
    kind: rule.method,
    title: `${rule.name}\nconfidence ${percent(rule.confidence)}, coverage ${percent(rule.head_coverage)}`,
    href: ruleAddress(rule.id, rule.method),
  }));
  const shown = total > items.length ? `The ${number(items.length)} best supported of ${number(total)} rules` : counted(total, "rule");
  const axes = { description: "Confidence against coverage, a dot for each rule", xTitle: "Coverage: how much of a relation the rule explains", yTitle: "Confidence" };
  return h("section.panel",
    h("h2", "Confidence against coverage"),
    h("p.legend", `${shown}. Larger dots have more support; the best are at the top right.`,
      [...new Set(items.map((rule) => rule.method))].map((name) => h("span.dot", { class: name }, name))),
    scatter(innerWidth < 600 ? { ...axes, xTitle: "Coverage" } : axes, points));
}

export function render({ overview }) {
  const methods = Object.entries(overview.rules);
  if (!methods.length) {
    const start = h("a.button.primary", { href: address("/runs") }, "Start a run");
    return [heading("Rules"), h("div.panel", state("No rules yet", "Mine some here, or with `kbgraph mine`.", start))];
  }
  const [chart, list] = [h("div"), h("div.panel")];

  async function rows() {
    const { search, method, sort = "confidence_bound", order = "desc", offset } = query();
    const page = await get("rules", { search, method, sort, order, offset });
    if (!page.total) return state("No rule fits", "Try fewer words, or another method.");
    const header = ([key, text]) => h("th", { scope: "col", "aria-sort": key === sort && `${order}ending` },
      h("button.sort", {
        type: "button",
        "data-focus": key,
        onclick: () => turn({ sort: key, order: key === sort && order === "desc" ? "asc" : null, offset: null }),
      }, text));
    return [
      table("Rules", ["Rule", "Method", ...Object.entries(SORTS).map(header)], page.items.map((rule) => [
        h("td.wide", h("a.rule", { href: ruleAddress(rule.id, rule.method) }, ruleInWords(rule.name))),
        badge(rule.method),
        meter(rule.confidence),
        meter(rule.pca_confidence),
        meter(rule.head_coverage),
        h("td.number", number(rule.support)),
      ])),
      pager(page, (to) => turn({ offset: to || null })),
    ];
  }

  function turn(changes) {
    setQuery(changes);
    load(list, rows);
  }

  function narrow(changes) {
    turn({ ...changes, offset: null });
    load(chart, plot);
  }

  const search = h("input", { type: "search", placeholder: "A relation, entity or id", value: query().search });
  search.addEventListener("input", debounced(() => narrow({ search: search.value })));
  const options = [["", "All mined rules"], ...methods.map(([name, count]) => [name, `${name} (${number(count)})`])];
  const method = select({ onchange: () => narrow({ method: method.value }) }, options, query().method);
  return [heading("Rules", h("span.spacer"), field("Search", search), field("Method", method)), load(chart, plot), load(list, rows)];
}
