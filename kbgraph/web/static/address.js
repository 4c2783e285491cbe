// The state of a page lives in its address, so that it can be bookmarked and sent.

// Empty, or the path under which a reverse proxy shows the page.
const BASE_PATH = new URL("..", import.meta.url).pathname.slice(0, -1);

/** The path of this page, without the base path. The server also answers where that is left out. */
export function ownPath() {
  const isUnder = `${location.pathname}/`.startsWith(`${BASE_PATH}/`);
  return location.pathname.slice(isUnder ? BASE_PATH.length : 0) || "/";
}

export const query = () => Object.fromEntries(new URLSearchParams(location.search));

export const given = (values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value != null && value !== ""));

export function withQuery(path, values) {
  const text = new URLSearchParams(given(values)).toString();
  return text ? `${path}?${text}` : path;
}

/** Every link and call to the server gets its address here. */
export const address = (path, values = {}) => withQuery(BASE_PATH + path, values);

export function setQuery(changes) {
  history.replaceState(null, "", address(ownPath(), { ...query(), ...changes }));
}

export const entityAddress = (name) => address("/entity", { name });
export const proposalAddress = (id) => address(`/proposals/${encodeURIComponent(id)}`);
export const ruleAddress = (id, method) => address(`/rules/${encodeURIComponent(id)}`, { method });
