// Start runs, watch them and cancel them.

import { given } from "../address.js";
import { get, post } from "../api.js";
import { fill, h } from "../dom.js";
import { attempt, badge, field, heading, load, pager, panel, prose, select, state, table, toast } from "../components.js";
import { counted, duration, percent, when } from "../format.js";

const JOBS = {
  run: ["Everything", "Mine rules, then propose facts and links."],
  mine: ["Mine rules", "Replaces the stored rules of the method."],
  propose: ["Propose facts", "Fills the queue with facts that seem to be missing."],
  link: ["Find sameAs links", "Looks for entities that are one and the same."],
  check: ["Find suspect facts", "Looks for facts that seem to be wrong."],
};
const METHODS = ["horn", "cycles", "paths", "associations"].map((name) => [name, name]);
const isActive = (run) => ["queued", "running"].includes(run.status);

function optionsOf(job) {
  const amount = (name, label, limits) => field(label, h("input", { name, type: "number", placeholder: "Default", ...limits }));
  if (job === "propose" || job === "check") return amount("top", "How many", { min: 1 });
  if (job === "link") return null;
  return [
    job === "mine" && field("Method", select({ name: "method" }, METHODS)),
    amount("max_atoms", "Maximum atoms, head included", { min: 2, max: 5 }),
    amount("min_support", "Minimum support", { min: 0 }),
    amount("min_confidence", "Minimum confidence, 0 to 1", { min: 0, max: 1, step: "any" }),
  ];
}

function runForm(onStarted) {
  const options = h("div.stack");
  const showOptions = () => fill(options, h("p.muted", JOBS[job.value][1]), optionsOf(job.value));
  const job = select({ onchange: showOptions }, Object.entries(JOBS).map(([name, [title]]) => [name, title]));
  const onsubmit = attempt(async (event) => {
    event.preventDefault();
    const values = Object.entries(given(Object.fromEntries(new FormData(event.target))));
    const typed = values.map(([name, value]) => [name, name === "method" ? value : Number(value)]);
    await post("runs", { name: job.value, options: Object.fromEntries(typed) });
    toast("The run is queued.");
    onStarted();
  });
  showOptions();
  return h("form.stack", { onsubmit }, field("Job", job), options, h("button.primary", "Start"));
}

function outcome(run) {
  if (run.status === "running") {
    const left = run.seconds_left != null && `about ${duration(run.seconds_left)} left`;
    const words = run.cancel_requested ? ["Stopping…"] : [percent(run.progress), run.stage, left];
    return [h("progress", { value: run.progress, "aria-label": "Progress" }), h("p.aside", words.filter(Boolean).join(" · "))];
  }
  if (run.error) return h("span.error", prose(run.error));
  const found = Object.entries(run.found).filter(([, count]) => count);
  return found.map(([name, count]) => counted(count, name.replace(/s$/, "").replaceAll("_", " "))).join(", ");
}

export function render() {
  const list = h("div.panel.stack");
  let offset = 0;
  let timer, shown, content;

  const cancel = (run) => h("button", {
    type: "button", "data-focus": encodeURIComponent(run.id), "aria-label": `Cancel ${run.id}`,
    onclick: attempt(() => post(`runs/${encodeURIComponent(run.id)}/cancel`).then(refresh)),
  }, "Cancel");

  function describe(page) {
    if (!page.total) return state("No runs yet", "Start one here, or with `kbgraph run`.");
    const isStuck = !page.attended && page.items.some((run) => run.status === "queued");
    return [
      isStuck && h("p.notice", h("span", prose("No service is taking runs. Start one with `kbgraph up` or `kbgraph sync`."))),
      table("Runs", ["Job", "Status", "Result", "Started", "Took", h("td")], page.items.map((run) => [
        h("td.narrow", h("strong", JOBS[run.name]?.[0] ?? run.name), h("p.aside", run.id), run.requested_by && h("p.aside", `by ${run.requested_by}`)),
        badge(run.status, isActive(run) ? "active" : { done: "accepted", failed: "rejected" }[run.status]),
        outcome(run),
        run.started_at && when(run.started_at),
        h("td.number", run.started_at && run.finished_at && duration((new Date(run.finished_at) - new Date(run.started_at)) / 1000)),
        isActive(run) && !run.cancel_requested && cancel(run),
      ])),
      pager(page, (to) => ((offset = to), refresh())),
    ];
  }

  function refresh() {
    return load(list, async () => {
      const page = await get("runs", { offset, limit: 20 });
      clearTimeout(timer);
      timer = setTimeout(refresh, page.items.some(isActive) ? 1000 : 5000);
      if (shown !== JSON.stringify(page)) [shown, content] = [JSON.stringify(page), describe(page)];
      return content;
    });
  }

  return [heading("Runs"), h("div.with-side", refresh(), panel("Start a run", runForm(() => ((offset = 0), refresh()))))];
}
