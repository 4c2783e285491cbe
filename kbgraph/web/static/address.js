// The state of a page lives in its address, so that it can be bookmarked and sent.

export const query = () => Object.fromEntries(new URLSearchParams(location.search));

export const given = (values) =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value != null && value !== ""));

export function withQuery(path, values) {
  const text = new URLSearchParams(given(values)).toString();
  return text ? `${path}?${text}` : path;
}

export function setQuery(changes) {
  history.replaceState(null, "", withQuery(location.pathname, { ...query(), ...changes }));
}

export const entityAddress = (name) => withQuery("/entity", { name });
export const proposalAddress = (id) => `/proposals/${encodeURIComponent(id)}`;
export const ruleAddress = (id, method) => withQuery(`/rules/${encodeURIComponent(id)}`, { method });
