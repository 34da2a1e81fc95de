// The views that start from someone's tastes. app.js says what a view is.
import { links } from "./address.js";
import { advice } from "./advice.js";
import { call } from "./api.js";
import { counted, html, link, note, suggestion, sum } from "./elements.js";
import { picker, textField } from "./fields.js";
import { filterField, nextPage, unknowns } from "./parts.js";
import { draw as drawPath } from "./path.js";
import { draw as drawShelves } from "./shelves.js";
import { draw as drawMap } from "./treemap.js";

const MAX_NEED = 10_000; // The API's.

const CHOOSE = "Choose a user above, or a few likes for someone new.";
const userOrLikes = (others = []) => [
  picker("user", "User", { excludes: ["item", ...others] }),
  picker("item", "Or someone new, who likes", { many: true, excludes: ["user", ...others] }),
];

const entriesOf = (ids) => ({ entries: ids.map((id) => ({ id })) });

// As Recommend and SearchCoi take it. Undefined if nobody is chosen.
function seekerOf(address) {
  if (address.get("user")) return { user_id: address.get("user") };
  return address.get("item") && { interests: entriesOf(address.all("item")) };
}

function needOf(address) {
  if (address.get("user")) return { user_id: address.get("user") };
  if (address.get("item")) return { vertices: entriesOf(address.all("item")) };
  return address.get("text") && { text: address.get("text") };
}

// A need is a user or a list, so the user's own things are listed too. The API gives only each
// facet's weight, which its members share. A like weighs as much as the heaviest of them.
async function withLikes(user_id, likes) {
  const { facets, layout } = await call("FindFacets", {
    graph: "GRAPH_ITEMS",
    need: { user_id },
    max_suggestions: 0,
  });
  const own = facets.flatMap(({ members, need_share }) =>
    members.map(({ id }) => ({ id, weight: Number((need_share / members.length).toPrecision(3)) })),
  );
  const weight = Math.max(...own.map((entry) => entry.weight));
  const entries = [...likes.map((id) => ({ id, weight })), ...own].slice(0, MAX_NEED);
  return { need: { vertices: { entries } }, previous_layout: layout };
}

const suggestions = (results, address, response) =>
  results.length === 0
    ? advice(
        "There is nothing to suggest. Loosen any filter, or choose someone or something with more likes.",
      )
    : [
        html(
          "ul",
          { class: "suggestions" },
          results.map((each) => suggestion(each, links)),
        ),
        nextPage(address, response),
      ];

export const shelves = {
  title: "Shelves",
  about: "Someone's things, sorted into their separate tastes, with more for each.",
  carries: ["user", "item"],
  fields: [
    picker("user", "User"),
    picker("item", "Try likes, which are not stored", { many: true }),
    filterField("Filter the suggestions"),
  ],
  async show(address, ask) {
    const [user, likes] = [address.get("user"), address.all("item")];
    if (!needOf(address)) return advice(CHOOSE);
    const isMixed = user && likes.length > 0;
    const subject = isMixed ? await withLikes(user, likes) : { need: needOf(address) };
    const response = await ask("FindFacets", {
      ...subject,
      max_suggestions: 6,
      filter: address.get("filter"),
    });
    return [
      isMixed && note("A preview: each like counts as much as one of the user's favorites."),
      unknowns(response.unknown_ids),
      drawShelves(response, links),
    ];
  },
};

export const map = {
  title: "Map",
  about:
    "Everything, divided finely near someone's tastes and coarsely elsewhere. Choose a tile to walk into it.",
  carries: ["user", "item"],
  fields: [
    ...userOrLikes(["text", "inside"]),
    textField("text", "Or some words", "As in late night piano", ["user", "item", "inside"]),
  ],
  async show(address, ask) {
    const within_id = address.get("inside");
    const need = needOf(address);
    if (!need && !within_id) return advice("Choose a user above, a few likes, or some words.");
    const response = await ask("GetPersonalizedCommunities", { need, within_id });
    const community = ({ id, size, top_members }) =>
      size > 1 ? address.with({ inside: id }) : top_members[0] && links.entity(top_members[0]);
    const size = counted(sum(response.communities.map((part) => part.size)), "member");
    return [
      within_id &&
        html("p", {}, "Inside a community of ", link(links.members({ id: within_id }), size)),
      unknowns(response.unknown_ids),
      drawMap(response, { ...links, community }),
    ];
  },
};

export const next = {
  title: "Next",
  about: "What someone is likely to want next, and why.",
  carries: ["user", "item"],
  fields: [...userOrLikes(), filterField("Filter the results")],
  async show(address, ask) {
    if (!seekerOf(address)) return advice(CHOOSE);
    const response = await ask("Recommend", {
      ...seekerOf(address),
      limit: 30,
      filter: address.get("filter"),
      page_token: address.get("page"),
    });
    return [
      unknowns(response.unknown_ids),
      suggestions(response.recommendations, address, response),
    ];
  },
};

export const similar = {
  title: "Similar",
  about: "What is like one item, or who is like one person.",
  carries: ["user", "item"],
  fields: [
    picker("user", "User", { excludes: ["item"] }),
    picker("item", "Or item", { excludes: ["user"] }),
    filterField("Filter the results"),
  ],
  async show(address, ask) {
    const user = address.get("user");
    const id = user ?? address.get("item");
    if (!id) return advice("Choose a user or an item above.");
    const response = await ask("FindSimilar", {
      id,
      kind: user && "ENTITY_KIND_USER",
      limit: 30,
      filter: address.get("filter"),
      page_token: address.get("page"),
    });
    return suggestions(response.results, address, response);
  },
};

export const path = {
  title: "Path",
  about:
    "A search through communities of interest (COIs): from person to like-minded person, toward something new.",
  carries: ["user", "item"],
  fields: [
    ...userOrLikes(),
    textField("want", "Look for a class of items, if any", "As in hip hop"),
  ],
  async show(address, ask) {
    if (!seekerOf(address)) return advice(CHOOSE);
    const response = await ask("SearchCoi", {
      ...seekerOf(address),
      wanted_classes: address.settings.want,
    });
    return [
      unknowns([...response.unknown_ids, ...response.unknown_classes]),
      drawPath(response, links),
    ];
  },
};
