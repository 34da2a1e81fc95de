// FindFacets: a shelf for each facet, with its members and its suggestions.
import {
  counted,
  html,
  hueOf,
  joined,
  nameOf,
  note,
  percent,
  suggestion,
  sum,
  vertexNoun,
  withCommas,
} from "./elements.js";

const MEMBERS_ON_A_SHELF = 40;

function shelf(facet, number, links) {
  const hidden = facet.members.length - MEMBERS_ON_A_SHELF;
  const details = [`${percent(facet.need_share)} of the whole`, facet.labels.join(", ")];
  return html(
    "section",
    { class: "shelf", style: hueOf(number) },
    html("h2", {}, facet.title, html("small", {}, " · ", joined(details, " · "))),
    html(
      "ul",
      { class: "chips", "aria-label": "Members" },
      facet.members
        .slice(0, MEMBERS_ON_A_SHELF)
        .map((member) => html("li", {}, nameOf(member, links))),
      hidden > 0 && html("li", {}, `and ${withCommas(hidden)} more`),
    ),
    facet.suggestions.length > 0
      ? html(
          "ul",
          { class: "suggestions", "aria-label": "Suggestions" },
          facet.suggestions.map((each) => suggestion(each, links)),
        )
      : note("No suggestions for this one."),
  );
}

export function draw({ facets, graph }, links = {}) {
  const members = counted(sum(facets.map((facet) => facet.members.length)), vertexNoun(graph));
  return [
    note(
      `${members} in ${counted(facets.length, "facet")}. Under each facet's members are its suggestions.`,
    ),
    html(
      "div",
      { class: "shares" },
      facets.map((facet, i) => html("i", { style: { flex: facet.need_share, ...hueOf(i) } })),
    ),
    ...facets.map((facet, i) => shelf(facet, i, links)),
  ];
}
