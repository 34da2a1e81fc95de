// What to do when there is no answer to show.
import { token } from "./api.js";
import { html } from "./elements.js";

export const advice = (...children) => html("div", { class: "advice" }, children);

const RETRY = "Reload the page in a moment.";

// The server's own message names the cause and the cure. These put it in the explorer's terms.
const BY_CODE = {
  invalid_argument: ["That cannot be asked", "Correct the fields above, or go back."],
  not_found: ["Nothing was found", "Try another name, or the search at the top."],
  failed_precondition: [
    "This index cannot answer that",
    "If it lacks a table or a stage, pass this message on to whoever builds it. If it has a new version, start again from the tabs.",
  ],
  resource_exhausted: ["The server is busy", RETRY],
  deadline_exceeded: ["That took too long", RETRY],
  unavailable: [
    "The server does not answer",
    "Check that coterie-server is running, and reload the page.",
  ],
};

function tokenForm(retry) {
  const input = html("input", {
    id: "token",
    type: "password",
    required: "",
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "off",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    token.set(input.value.trim());
    retry();
  };
  return html(
    "div",
    { class: "advice", role: "alert" },
    html(
      "b",
      {},
      token.get() ? "The server did not accept that token" : "This server needs a token",
    ),
    html("p", {}, "Ask whoever runs it for one. It is kept only until this tab closes."),
    html(
      "form",
      { class: "field", onsubmit },
      html("label", { for: "token" }, "Token"),
      html("div", { class: "line" }, input, html("button", {}, "Open")),
    ),
  );
}

export function adviceOn(error, retry) {
  if (error.code === "unauthenticated") return tokenForm(retry);
  const [title, cure] = BY_CODE[error.code] ?? [
    "Something went wrong",
    "Pass this message on to whoever runs the server.",
  ];
  return html(
    "div",
    { class: "advice", role: "alert" },
    html("b", {}, title),
    html(
      "p",
      {},
      error.message[0].toUpperCase(),
      error.message.slice(1),
      /[.?]$/.test(error.message) ? "" : ".",
    ),
    html("p", { class: "note" }, cure),
  );
}
