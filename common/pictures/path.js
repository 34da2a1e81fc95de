// SearchCoi: the hops as a path, through the communities of interest that hold them.
import { counted, html, hueOf, joined, link, nameOf, note } from "./elements.js";

function band(coi, number, links) {
  const themes = coi.labels.length > 0 ? coi.labels : coi.top_items.map((item) => item.name);
  return html(
    "section",
    { class: "band", style: hueOf(number) },
    html(
      "h2",
      {},
      themes.slice(0, 3).join(", "),
      html(
        "small",
        {},
        " · ",
        link(links.members?.(coi), counted(coi.size, "member")),
        ` · ${coi.id}`,
      ),
    ),
  );
}

function stop(hop, number, discoveries, links) {
  const isItem = (interest) => interest.kind === "INTEREST_KIND_ITEM";
  const name = (interest) =>
    isItem(interest) ? nameOf({ ...interest, kind: "ENTITY_KIND_ITEM" }, links) : interest.name;
  const cell = (title, interests, style) =>
    html(
      "span",
      { class: style },
      interests.length > 0 && [html("small", {}, title), joined(interests.map(name))],
    );
  const found = discoveries.filter((each) => each.hop === number).map((each) => each.interest);
  return html(
    "div",
    { class: "stop" },
    html("i", {}, `${number}`),
    html("b", {}, nameOf(hop.user, links)),
    cell("Like the one before", hop.shared),
    cell("Unlike them", hop.contra),
    cell("New for the seeker", found.filter(isItem), "new"),
  );
}

export function draw({ start, hops, discoveries, labels_checked }, links = {}) {
  let coi = start ?? hops[0]?.coi;
  if (hops.length === 0)
    return [
      note("Nobody has enough in common with the seeker. Add a few likes, or loosen any filter."),
    ];
  // A path may come back to a community, which then has its color again.
  const ids = [...new Set([coi, ...hops.map((hop) => hop.coi)].map((each) => each.id))];
  const read = labels_checked > 0 ? `, and ${counted(labels_checked, "label")} read` : "";
  const nodes = [
    note(`${counted(hops.length, "hop")}${read}. Each band is a community of interest.`),
    band(coi, ids.indexOf(coi.id), links),
  ];
  nodes
    .at(-1)
    .append(html("div", { class: "stop" }, html("i", {}, "★"), html("b", {}, "The start")));
  hops.forEach((hop, i) => {
    if (hop.coi.id !== coi.id) {
      coi = hop.coi;
      const shared = (hop.crossing?.shared ?? []).map((interest) => interest.name).join(", ");
      nodes.push(
        html("div", { class: "crossing" }, "Cross", shared && ` by way of ${shared}`),
        band(coi, ids.indexOf(coi.id), links),
      );
    }
    nodes.at(-1).append(stop(hop, i + 1, discoveries, links));
  });
  return nodes;
}
