// Pieces that several pages use.

import { fill, h } from "./dom.js";
import { number, percent } from "./format.js";

const TOAST_MILLISECONDS = 6000;
const latestLoad = new WeakMap();
let toastTimer;

/** Shows a message's `commands` as code. */
export const prose = (text) => text.split("`").map((part, at) => (at % 2 ? h("code", part) : part));

export const state = (title, text, ...actions) =>
  h("div.state", h("h2", title), h("p", prose(text)), actions.length > 0 && h("div.row", actions));

export const button = (text, onclick, kind) => h("button", { type: "button", class: kind, onclick }, text);

export function failure(error, retry) {
  const title = { 401: "You are signed out", 404: "Not found" }[error.status] ?? "That did not work";
  const action = error.status === 401 ? button("Sign in", () => location.reload()) : button("Try again", retry);
  return h("div", { role: "alert" }, state(title, error.message, action));
}

/** Fills `element` with what `make` gives, or with its error. Of overlapping loads the last one wins. */
export function load(element, make, waiting = "Loading…") {
  const turn = Symbol();
  latestLoad.set(element, turn);
  if (!element.firstElementChild) fill(element, h("p.loading", { role: "status" }, waiting));
  element.setAttribute("aria-busy", "true");
  make()
    .catch((error) => failure(error, () => load(fill(element), make, waiting)))
    .then((content) => {
      if (latestLoad.get(element) !== turn) return;
      const focused = element.contains(document.activeElement) && document.activeElement.dataset.focus;
      fill(element, content).removeAttribute("aria-busy");
      if (focused) element.querySelector(`[data-focus="${focused}"]`)?.focus();
    });
  return element;
}

export function toast(content, kind = "") {
  const element = document.getElementById("toast");
  fill(element, h("div.toast", { class: kind || null }, content));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => fill(element), TOAST_MILLISECONDS * (kind === "bad" ? 2 : 1));
}

/** For what a click starts: a failure becomes a toast. */
export const attempt = (action) => async (event) => {
  try {
    await action(event);
  } catch (error) {
    toast(h("span", prose(error.message)), "bad");
  }
};

export const speak = (text) => (document.getElementById("spoken").textContent = text);

export function heading(title, ...beside) {
  document.title = `${title} · kbgraph`;
  return h("div.heading", h("h1", h("bdi", title)), beside);
}

export const panel = (title, ...content) => h("section.panel", h("h2", title), content);
export const badge = (text, kind) => h("span.badge", { class: kind }, text);
export const field = (label, control) => h("label.field", h("span", label), control);

export const select = (attributes, options, chosen) =>
  h("select", attributes, options.map(([value, text]) => h("option", { value, selected: value === chosen }, text)));

export const meter = (share) => h("span.meter", h("span.bar", { "--share": share }), percent(share));

export const figure = (value, label, explanation) =>
  h("div.figure", h("strong", value), h("span", label), explanation && h("p", explanation));

/** A header is a cell, or its text. */
export const table = (name, headers, rows) =>
  h("div.scrolling", { tabindex: 0, role: "group", "aria-label": name },
    h("table",
      h("thead", h("tr", headers.map((each) => (each instanceof Node ? each : h("th", { scope: "col" }, each))))),
      h("tbody", rows.map((cells) => h("tr", cells.map((cell) => (["TD", "TH"].includes(cell?.tagName) ? cell : h("td", cell))))))));

export function pager({ offset, limit, total }, go) {
  if (total <= limit && !offset) return null;
  const step = (text, to, isOff) =>
    h("button", { type: "button", "data-focus": text, "aria-disabled": String(isOff), onclick: () => isOff || go(to) }, text);
  return h("div.pager",
    h("span.muted", `${number(Math.min(offset + 1, total))}–${number(Math.min(offset + limit, total))} of ${number(total)}`),
    step("Previous", Math.max(0, offset - limit), offset === 0),
    step("Next", offset + limit, offset + limit >= total));
}

export function dialog(title, content) {
  const element = h("dialog", { "aria-label": title, onclose: () => element.remove() },
    h("div.heading", h("h2", title), button("Close", () => element.close(), "quiet")), content);
  document.body.append(element);
  element.showModal();
  return element;
}
