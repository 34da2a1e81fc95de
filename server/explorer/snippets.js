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

function pythonValue(value) {
  if (typeof value === "boolean") return value ? "True" : "False";
  if (Array.isArray(value)) return `[${value.map(pythonValue).join(", ")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  return `{${Object.entries(value)
    .map(([name, each]) => `"${name}": ${pythonValue(each)}`)
    .join(", ")}}`;
}

function asPython(method, request) {
  const name = method.replace(/(?<=.)[A-Z]/g, "_$&").toLowerCase();
  const fields = Object.entries(request).map(([field, value]) => `${field}=${pythonValue(value)}`);
  return `import coterie

client = coterie.Client()  # It reads COTERIE_SERVER and COTERIE_TOKEN.
print(client.${name}(${fields.join(", ")}))`;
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
      button("Python", asPython),
      button("CLI", asCli),
      outcome,
    ),
    shown,
  );
}
