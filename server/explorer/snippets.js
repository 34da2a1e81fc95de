// A view's request, to copy into a terminal or a program. The token is never in it.
import { token, urlOf } from "./api.js";
import { html } from "./elements.js";

const shellWord = (text) => `'${text.replaceAll("'", "'\\''")}'`;

function asCurl(method, request) {
  return [
    `curl -sS ${shellWord(urlOf(method))}`,
    "--header 'Content-Type: application/json'",
    token.get() && '--header "Authorization: Bearer $COTERIE_TOKEN"',
    `--data ${shellWord(JSON.stringify(request))}`,
  ]
    .filter(Boolean)
    .join(" \\\n  ");
}

const asCli = (method, request) => `# It reads COTERIE_SERVER and COTERIE_TOKEN.
printf '%s\\n' ${shellWord(JSON.stringify(request))} | coterie call ${method}`;

export function snippets(method, request) {
  const sent = JSON.parse(JSON.stringify(request));
  const shown = html("pre", {});
  const outcome = html("span", { class: "note", role: "status" });
  const button = (label, write) =>
    html(
      "button",
      {
        async onclick() {
          shown.textContent = write(method, sent);
          try {
            await navigator.clipboard.writeText(shown.textContent);
            outcome.textContent = "Copied.";
          } catch {
            // A browser gives the clipboard only to localhost and to HTTPS.
            getSelection().selectAllChildren(shown);
            outcome.textContent = "Selected; press Ctrl+C to copy.";
          }
        },
      },
      label,
    );
  return html(
    "div",
    { class: "snippets" },
    html(
      "div",
      { class: "line" },
      "Copy this view as",
      button("Link", () => location.href),
      button("curl", asCurl),
      button("CLI", asCli),
      outcome,
    ),
    shown,
  );
}
