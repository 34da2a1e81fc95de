// Calls the server that the page came from.

// The token lasts as long as the tab, and is in no address.
export const token = {
  get: () => sessionStorage.getItem("token"),
  set: (value) => sessionStorage.setItem("token", value),
};

export class CallError extends Error {
  // `code` is Connect's, as in "not_found".
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

export const urlOf = (method) => new URL(`coterie.v1.Coterie/${method}`, location.href).href;

const TIMEOUT_MS = 30_000;

// Gives the response, or throws a CallError.
export async function call(method, request = {}) {
  const headers = { "Content-Type": "application/json", "Connect-Timeout-Ms": TIMEOUT_MS };
  if (token.get()) headers.Authorization = `Bearer ${token.get()}`;
  let response, body;
  try {
    response = await fetch(urlOf(method), {
      method: "POST",
      headers,
      body: JSON.stringify(request),
    });
    body = await response.json();
  } catch {
    throw new CallError(
      "unavailable",
      response
        ? `something other than Coterie answered, with status ${response.status}`
        : "there is no connection",
    );
  }
  if (!response.ok) throw new CallError(body.code, body.message);
  return body;
}

// `kind` is "user", "item" or "tag".
export const kindName = (kind) => kind && `ENTITY_KIND_${kind.toUpperCase()}`;
export const kindWord = (name) => name.replace("ENTITY_KIND_", "").toLowerCase();

// The id itself if the index lacks it.
export async function nameOfId(kind, id) {
  const found = await call("Lookup", { query: id, kind: kindName(kind), page_size: 1 }).catch(
    () => null,
  );
  return found?.entities[0].id === id ? found.entities[0].name : id;
}
