// The views of teams and of stored communities. app.js says what a view is.
import { Address, links } from "./address.js";
import { advice } from "./advice.js";
import { counted, html, hueOf, joined, link, note, percent } from "./elements.js";
import { picker } from "./fields.js";
import { filterField, nextPage, row } from "./parts.js";
import { draw as drawTeams } from "./teams.js";

const PAGE_SIZE = 12;

const namesOf = (entities) =>
  entities
    .slice(0, 3)
    .map((entity) => entity.name)
    .join(", ");

const card = (number, title, facts, rows) =>
  html(
    "section",
    { class: "shelf", style: hueOf(number) },
    html("h2", {}, title, html("small", {}, " · ", joined(facts, " · "))),
    rows,
  );

export const teams = {
  title: "Teams",
  about: "Small groups of linked users who, between them, know some tags.",
  carries: ["tag"],
  fields: [picker("tag", "Tags", { many: true }), filterField("Filter the members", "NOT id:u1")],
  async show(address, ask) {
    if (!address.get("tag")) return advice("Choose two or three tags above.");
    return drawTeams(
      await ask("FindInterestGroups", { tags: address.all("tag"), filter: address.get("filter") }),
      links,
    );
  },
};

const themeCard = (theme, number) =>
  card(
    number,
    namesOf(theme.top_tags),
    [
      theme.strength > 0 && `${percent(theme.strength)} of their taggings`,
      link(
        links.members(theme),
        `${counted(theme.item_count, "item")}, ${counted(theme.user_count, "user")}`,
      ),
      link(new Address("teams", { tag: theme.top_tags.map((tag) => tag.name) }), "find a team"),
    ],
    [row("Tags", theme.top_tags), row("Items", theme.top_items), row("Users", theme.top_users)],
  );

export const themes = {
  title: "Themes",
  about: "Users, items and tags that go together. Each can be in several themes.",
  carries: ["user", "item", "tag"],
  fields: [
    picker("user", "Of a user", { excludes: ["item", "tag"] }),
    picker("item", "Or an item", { excludes: ["user", "tag"] }),
    picker("tag", "Or a tag", { excludes: ["user", "item"] }),
  ],
  async show(address, ask) {
    const subject = [
      ["user_id", address.get("user")],
      ["item_id", address.get("item")],
      ["tag", address.get("tag")],
    ]
      .filter(([, value]) => value)
      .slice(0, 1);
    const response = await ask("ListOverlappingCommunities", {
      ...Object.fromEntries(subject),
      page_size: PAGE_SIZE,
      page_token: address.get("page"),
    });
    if (response.communities.length === 0)
      return advice(
        "There is no theme, since there are no taggings to make one of. Remove the choice above to see all themes.",
      );
    return [
      note(counted(response.total_size, "theme")),
      response.communities.map(themeCard),
      nextPage(address, response),
    ];
  },
};

const cocitedCard = (community, number) =>
  card(
    number,
    namesOf(community.core),
    [
      link(
        links.members(community),
        `${community.core_count} in the core, ${counted(community.follower_count, "follower")}`,
      ),
      `${percent(community.density)} of the possible links`,
    ],
    [
      row("Core", community.core),
      row("Followers", community.followers),
      row("Tags", community.top_tags.slice(0, 8)),
    ],
  );

export const cocited = {
  title: "Co-cited",
  about: "A core of users or items that are followed together, and who follows them.",
  carries: ["user", "item"],
  fields: [
    picker("user", "Of a user", { excludes: ["item"] }),
    picker("item", "Or an item", { excludes: ["user"] }),
  ],
  async show(address, ask) {
    const user = address.get("user");
    const vertex_id = user ?? address.get("item");
    const graph = vertex_id && (user ? "GRAPH_USERS" : "GRAPH_ITEMS");
    const response = await ask("ListCoCitedCommunities", {
      graph,
      vertex_id,
      page_size: PAGE_SIZE,
      page_token: address.get("page"),
    });
    if (response.communities.length === 0)
      return advice(
        "There is no such community, since there are too few links. Remove any choice above to see all of them.",
      );
    return [
      note(counted(response.total_size, "community", "communities")),
      response.communities.map(cocitedCard),
      nextPage(address, response),
    ];
  },
};
