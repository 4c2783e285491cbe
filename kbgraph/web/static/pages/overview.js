// What waits for review, by cause, and the graph's schema. The server lays them out, as it does a report.

import { address } from "../address.js";
import { get } from "../api.js";
import { button, heading, load, state } from "../components.js";
import { h, svg } from "../dom.js";
import { counted } from "../format.js";

/** Builds [tag, attributes, ...children]. A link to another page comes without the base path. */
function drawn(node, create = h) {
  if (typeof node === "string") return node;
  const [tag, { class: classes, ...attributes }, ...children] = node;
  if (attributes.href?.startsWith("/")) attributes.href = address(attributes.href);
  const inner = tag === "svg" ? svg : create;
  return inner([tag, ...(classes?.split(" ") ?? [])].join("."), attributes, children.map((child) => drawn(child, inner)));
}

const queueLink = (text) => h("a.button.primary", { href: address("/queue") }, text);

function withoutCauses({ proposals }, wasChecked) {
  const start = h("a.button.primary", { href: address("/runs") }, "Start a run");
  if (proposals.pending) {
    return state("Nothing likely is waiting", "Each proposal that is left has a score below 50%.", queueLink("Review them"));
  }
  if (Object.values(proposals).some(Boolean)) return state("All done", "Every proposal has been decided. A new run may find more.", start);
  if (wasChecked) return state("Nothing was found", "What was checked is listed below.");
  return state("No proposals yet", "`kbgraph run FILE` imports a graph and checks it. If yours is in Neo4j already, start a run.", start);
}

function schemaPart() {
  const element = h("div");
  const show = (query) => load(element, async () => {
    const { parts } = await get("overview/schema", query);
    return parts?.map((each) => drawn(each)) ?? h("section.panel", state(
      "Schema and completeness", "They are counted from the whole graph, which takes a while at this size.",
      button("Count them", () => (element.replaceChildren(), show({ even_if_slow: true })))));
  }, "Reading the graph…");
  return show({});
}

export async function render({ overview }) {
  const { causes, checked } = await get("overview/causes");
  const { pending } = overview.proposals;
  return h("div.report",
    heading("Overview", pending > 0 && [h("span.muted", `${counted(pending, "proposal")} waiting`), h("span.spacer"), queueLink("Review the queue")]),
    causes.length ? causes.map((each) => drawn(each)) : h("section.panel", withoutCauses(overview, checked)),
    schemaPart(),
    checked && drawn(checked));
}
