// What the pictures and the explorer make their pages of. No string is ever read as HTML.
//
// Each picture is a module that imports only this one. It exports `draw(response, links)`, which
// takes a response as JSON and returns a list of nodes. `links` gives the address of a part, as in
// `links.entity(entity)`; a page of --html passes none.

function fill(node, { style = {}, ...attributes }, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.replace(/^on/, ""), value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value);
  }
  // The content security policy forbids the attribute, and allows this.
  for (const [name, value] of Object.entries(style)) node.style.setProperty(name, value);
  node.append(...nodesOf(children));
  return node;
}

// Lists may nest, and whatever is false, empty or missing is left out.
export const nodesOf = (children) => children.flat(Infinity).filter(Boolean);

export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const note = (...children) => html("p", { class: "note" }, children);

// A link if there is an address. Either way, text that runs right to left stays within it.
export const link = (href, ...children) =>
  html(href ? "a" : "span", { href, dir: "auto" }, children);

export const nameOf = (entity, links) => link(links.entity?.(entity), entity.name);

export const joined = (parts, separator = ", ") =>
  parts.filter(Boolean).flatMap((part, i) => (i > 0 ? [separator, part] : [part]));

export const withCommas = (number) => Number(number).toLocaleString("en-US");

export const counted = (number, noun, plural = `${noun}s`) =>
  `${withCommas(number)} ${Number(number) === 1 ? noun : plural}`;

export const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

export const vertexNoun = (graph) => (graph === "GRAPH_USERS" ? "user" : "item");

export function percent(share) {
  if (share === 0) return "-";
  return share < 0.005 ? "<1%" : `${Math.round(100 * share)}%`;
}

// Steps of the golden angle keep any few parts apart.
export const hueOf = (number) => ({ "--hue": (212 + 137 * number) % 360 });

// A result that is suggested, with why.
export function suggestion({ entity, because, reason }, links) {
  const [withCause, alone] = {
    REASON_WALK: ["because of", "has users or links in common"],
    REASON_THEME: ["in a theme with", "in the same themes"],
    REASON_NEAREST_VECTOR: ["near to", "near on the map"],
    REASON_CONTENT: ["new, and like", "new, with similar content"],
  }[reason] ?? ["popular, and near", "popular"];
  return html(
    "li",
    {},
    html("b", {}, nameOf(entity, links)),
    html("small", {}, because ? [`${withCause} `, link(undefined, because.name)] : alone),
  );
}
