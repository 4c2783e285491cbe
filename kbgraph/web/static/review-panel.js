// Lets a reviewer decide the proposal in view, with buttons or keys.

import { get, post } from "./api.js";
import { openBulk } from "./bulk.js";
import { card, clusterCard, decisionInWords } from "./card.js";
import { clusterChoice } from "./cluster.js";
import { fill, h, onKeys } from "./dom.js";
import { entityInput } from "./filters.js";
import { lacksRelationship } from "./finding.js";
import { kindOf } from "./kinds.js";
import { siblingProperties } from "./sibling-properties.js";
import { attempt, button, speak, toast } from "./components.js";
import { DONE, counted, nameInWords, percent, shownScore } from "./format.js";

/**
 * `onDecided(id)`, `onSkipped(proposal)` and `onUndone(id)` choose what is shown next.
 * Without `onSkipped` the panel stays on one proposal, and undo applies to that.
 */
export function reviewPanel({ onDecided, onSkipped, onUndone }) {
  let current = null;
  let choice = null; // while a cluster is in view
  let hasDecidedCluster = false;
  let isBusy = false;
  const notice = h("div", { role: "alert" });
  const cardArea = h("div.review-content");
  const leave = (event) => ["Enter", "Escape"].includes(event.key) && !event.isComposing && element.focus({ preventScroll: true });
  const [value, nodeNames] = entityInput("gap-values", { "aria-label": "Value", "aria-keyshortcuts": "V", onkeydown: leave });
  const properties = siblingProperties(leave);
  const note = h("input", {
    type: "text", maxlength: 10000, placeholder: "Add a note (N)", "aria-label": "Note", "aria-keyshortcuts": "N",
    onkeydown: leave,
  });

  // A key pressed while the next card is on its way must not decide a card that nobody has seen.
  const oneAtATime = (action) => attempt(async () => {
    if (isBusy) return;
    isBusy = true;
    element.setAttribute("aria-busy", "true");
    try {
      await action();
    } finally {
      isBusy = false;
      element.removeAttribute("aria-busy");
    }
  });

  const decide = (action) => oneAtATime(async () => {
    if (current?.status !== "pending") return;
    const proposal = current;
    if (choice) return decideCluster(action, proposal.cluster);
    const given = action === "accept" && value.value.trim() ? { value: value.value.trim() } : {};
    const outcome = await post(`proposals/${proposal.id}/${action}`, { note: note.value.trim() || null, ...given, ...(action === "accept" && properties.given()) }).catch((error) => {
      if (error.status !== 409) throw error;
    });
    if (!outcome?.changed) return showConflict("Your decision was not recorded.");
    toast([h("span", h("strong", `${DONE[action]}: `), nameInWords(proposal.name)), button("Undo", undo, "quiet")], action);
    await onDecided(proposal.id);
  });

  async function decideCluster(action, { id, members }) {
    const given = action === "accept" && choice.given();
    const { count, decisions } = await post(`constraints/${id}/${action}`, { note: note.value.trim() || null, ...given });
    if (!count) return showConflict("Your decision was not recorded.");
    hasDecidedCluster = true;
    const { label } = members.find((each) => each.name === given.survivor) ?? members[0];
    const size = counted(members.length - (given.without?.length ?? 0), "node");
    toast([h("span", h("strong", `${DONE[action]}: `), `${size} as `, h("bdi", label)), button("Undo", undo, "quiet")], action);
    await onDecided(decisions[0].proposal);
  }

  const decideCause = () => {
    const proposal = current;
    if (proposal?.status === "pending" && proposal.constraint && !choice) openBulk({ constraint: proposal.constraint }, () => onDecided());
  };

  const skip = oneAtATime(async () => current && onSkipped?.(current));

  const undoThis = oneAtATime(async () => {
    if (!["accepted", "rejected"].includes(current.status)) return;
    await post(`proposals/${current.id}/undo`);
    toast(h("span", h("strong", "Undone: "), nameInWords(current.name)));
    await onUndone(current.id);
  });

  const undoLatest = oneAtATime(async () => {
    const { count, decisions: [first] } = await post("queue/undo");
    hasDecidedCluster = false;
    toast(h("span", h("strong", "Undone: "), count === 1 ? nameInWords(first.name) : counted(count, "decision")));
    await onUndone(first.proposal);
  });

  const undo = () => (onSkipped || hasDecidedCluster ? undoLatest() : undoThis());

  /** Someone else got there first: show what they did, and leave it standing. */
  async function showConflict(consequence = "") {
    const { id } = current;
    const proposal = await get(`proposals/${id}`);
    if (current?.id !== id || proposal.status === "pending") return;
    show(proposal);
    const isObsolete = proposal.status === "obsolete";
    const what = isObsolete ? "The graph has changed, and this proposal is obsolete" : decisionInWords(proposal.decisions.at(-1));
    fill(notice, h("div.notice", h("span", what, `. ${consequence}`), !isObsolete && button("Undo their decision", undoThis)));
  }

  const control = (kind, key, onclick) =>
    h("button", { type: "button", class: kind, "aria-keyshortcuts": key, onclick }, h("span"), h("kbd", { "aria-hidden": "true" }, key));
  const controls = {
    accept: control("accept", "A", decide("accept")),
    reject: control("reject", "R", decide("reject")),
    skip: onSkipped && control("skip", "S", skip),
    undo: control("undo", "U", undo),
    cause: control("cause", "C", decideCause),
  };
  const element = h("div.panel.review-panel", { tabindex: -1 },
    notice, cardArea, properties.element, h("div.actions", controls.accept, controls.reject, controls.skip, controls.undo, controls.cause, value, nodeNames, note));

  function setControls() {
    const isPending = current?.status === "pending";
    const { accept_button: accept, reject_button: reject } = kindOf(current?.kind ?? "fact");
    const texts = { accept, reject, skip: isPending || !current ? "Skip" : "Next", undo: "Undo", cause: "Whole cause" };
    const canUndo = Boolean(onSkipped) || ["accepted", "rejected"].includes(current?.status);
    const enabled = { accept: isPending, reject: isPending, skip: Boolean(current), undo: canUndo, cause: isPending };
    for (const [name, each] of Object.entries(controls).filter(([, each]) => each)) {
      each.firstChild.textContent = texts[name];
      each.setAttribute("aria-disabled", String(!enabled[name]));
    }
    note.disabled = !isPending;
    controls.cause.hidden = !current?.constraint || Boolean(choice);
    value.hidden = !(isPending && kindOf(current.kind).takes_value && current.repair?.target !== "label");
    const wantsNode = isPending && lacksRelationship(current);
    value.placeholder = wantsNode ? "Name the node (V)" : "Give the value (V)";
    if (wantsNode) value.setAttribute("list", nodeNames.id);
    else value.removeAttribute("list");
  }

  function replace(proposal, content, members = null) {
    if (proposal?.id !== current?.id || proposal?.status !== "pending") note.value = value.value = "";
    if (proposal?.id !== current?.id || proposal?.status !== current?.status) properties.show(proposal);
    current = proposal;
    choice = members;
    fill(notice);
    fill(cardArea, content);
    setControls();
    if (element.getBoundingClientRect().top < 0) element.scrollIntoView();
  }

  function show(proposal) {
    const { cluster } = proposal;
    const members = cluster && clusterChoice(cluster);
    replace(proposal, cluster ? clusterCard(proposal, members.element) : card(proposal), members);
    const name = cluster ? `${counted(cluster.members.length, "node")} like ${cluster.members[0].label}` : proposal.name.replaceAll(" → ", " ");
    speak(`${kindOf(proposal.kind).title}: ${name}. Score ${percent(shownScore(proposal.score))}.`);
  }

  onKeys({ a: decide("accept"), r: decide("reject"), s: skip, u: undo, n: () => note.focus(), v: () => value.focus(), c: decideCause, p: properties.focus });
  onKeys({ m: () => choice?.focus(), ...Object.fromEntries([..."123456789"].map((key, at) => [key, () => choice?.toggle(at)])) });
  replace(null, h("p.loading", { role: "status" }, "Loading…"));
  return { element, show, showConflict, showInstead: (content) => replace(null, content), current: () => current, isBusy: () => isBusy };
}
