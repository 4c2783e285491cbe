// Deciding all that the filters select, after a look at what that is.

import { post } from "./api.js";
import { h } from "./dom.js";
import { claim } from "./finding.js";
import { kindBadge } from "./kinds.js";
import { attempt, button, dialog, field, figure, load, meter, state, table, toast } from "./components.js";
import { DONE, counted, number, percent, shownScore } from "./format.js";

function precision({ decided, accepted, interval: [low, high] }) {
  if (!decided) return figure("Unknown", "precision", "None like these has been decided yet. Review a few first.");
  const basis = `${number(accepted)} of ${number(decided)} like these were accepted; 95% interval ${percent(low)} to ${percent(high)}.`;
  return figure(percent(accepted / decided), "estimated precision", basis);
}

export function openBulk(filters, onDecided) {
  const isCause = Object.keys(filters).join() === "constraint";
  const element = dialog(isCause ? "Decide the whole cause" : "Decide in bulk", load(h("div.stack"), async () => {
    const preview = await post("bulk/preview", filters);
    const { ids, examples } = preview;
    if (!ids.length) return state("Nothing to decide", "No pending proposal fits the filters.");
    const note = h("input", { type: "text", maxlength: 10000 });
    const decide = (action) => attempt(async () => {
      element.close();
      toast(`Deciding ${counted(ids.length, "proposal")}…`);
      const remark = note.value.trim() || null;
      const { count } = await (isCause
        ? post(`constraints/${encodeURIComponent(filters.constraint)}/${action}`, { note: remark })
        : post("bulk", { action, ids, note: remark }));
      toast(`${DONE[action]} ${counted(count, "proposal")}. Undo takes them all back.`, action);
      await onDecided();
    });
    return [
      Object.keys(filters).join() === "min_score" && Number(filters.min_score) <= 0.5 && h("p.notice", "No filter is set, so this covers the whole queue as it is shown."),
      isCause && h("p.notice", "Rejecting them all rejects their cause too, so later runs report no more of its findings."),
      h("div.figures", figure(number(ids.length), "pending proposals"), figure(percent(shownScore(preview.mean_score)), "mean score"), precision(preview)),
      table("Examples", ["From best to worst", "Kind", "Score"],
        examples.map((each) => [claim(each), kindBadge(each.kind), meter(shownScore(each.score))])),
      field("Note", note),
      h("div.row",
        button(`Accept all ${number(ids.length)}`, decide("accept"), "accept"),
        button(`Reject all ${number(ids.length)}`, decide("reject"), "reject")),
    ];
  }));
}
