// GetPersonalizedCommunities: a treemap shaded by relevance, and a table.
import {
  counted,
  html,
  joined,
  link,
  nameOf,
  note,
  percent,
  sum,
  vertexNoun,
  withCommas,
} from "./elements.js";

const WIDE_MAP = { x: 0, y: 0, width: 1200, height: 620 };
const NARROW_MAP = { x: 0, y: 0, width: 380, height: 760 };
const NEED_AREA = 0.65; // Of the map, for the communities that hold the need.

// Tiles `room` with a box for each weight, in proportion to it and as square as may be (Bruls,
// Huizing and van Wijk's squarified treemap). The weights are positive and falling.
export function squarify(weights, room) {
  const scale = (room.width * room.height) / sum(weights);
  let { x, y, width, height } = room;
  const boxes = [];
  while (boxes.length < weights.length) {
    // A strip along the shorter side takes boxes for as long as its worst one gets better.
    const isColumn = width > height;
    const side = isColumn ? height : width;
    const strip = [];
    let depth = 0;
    let worst = Infinity;
    for (const weight of weights.slice(boxes.length)) {
      const deeper = depth + (weight * scale) / side;
      const square = (deeper * deeper) / scale;
      const ratio = Math.max((strip[0] ?? weight) / square, square / weight);
      if (ratio > worst) break;
      [worst, depth] = [ratio, deeper];
      strip.push(weight);
    }
    let along = 0;
    for (const weight of strip) {
      const length = (weight * scale) / depth;
      boxes.push(
        isColumn
          ? { x, y: y + along, width: depth, height: length }
          : { x: x + along, y, width: length, height: depth },
      );
      along += length;
    }
    if (isColumn) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
  }
  return boxes;
}

// From pale at a relevance of 0 or less, to deep blue at 1.
function shade(community) {
  if (community.is_catch_all) return { background: "#f1f2f4", color: "#5b6875" };
  const share = Math.min(Math.max(community.relevance, 0), 1);
  const lightness = 93 - 63 * share ** 1.6;
  return {
    background: `hsl(212 ${25 + 50 * share}% ${lightness}%)`,
    color: lightness < 56 ? "#fff" : "#10202f",
  };
}

// As many as fit in so many characters, and at least one.
const fitted = (names, room) =>
  names.filter((_, i) => i === 0 || names.slice(0, i + 1).join(", ").length <= room).join(", ");

function tile({ community, number }, box, room, links) {
  const members = community.top_members.map((member) => member.name);

  const font = Math.min(Math.max(Math.min(box.width, box.height) / 9, 10), 18);
  const line = Math.max(4, (box.width / font - 1.2) * 1.6);
  const href = links.community?.(community);
  const style = {
    left: `${(100 * box.x) / room.width}%`,
    top: `${(100 * box.y) / room.height}%`,
    width: `${(100 * box.width) / room.width}%`,
    height: `${(100 * box.height) / room.height}%`,
    "font-size": `${Math.round(font)}px`,
    ...shade(community),
  };
  return html(
    href ? "a" : "div",
    { class: "tile", href, style, title: members.join(", ") },
    html("b", {}, community.title),
    html(
      "small",
      {},
      `#${number} · ${withCommas(community.size)}`,
      community.need_share > 0 && ` · ★ ${percent(community.need_share)}`,
    ),
    box.height > 8 * font && html("small", {}, fitted(members, 3 * line)),
  );
}

function treemap(communities, links) {
  // True to scale, the fine communities, which are the point, would be specks.
  const parts = communities.map((community, i) => ({
    community,
    number: i + 1,
    area: Math.sqrt(community.need_share || community.size),
  }));
  const near = parts.filter((part) => part.community.need_share > 0);
  const far = parts.filter((part) => !near.includes(part));
  for (const [group, share] of [
    [near, NEED_AREA],
    [far, 1 - NEED_AREA],
  ]) {
    const total = sum(group.map((part) => part.area));
    for (const part of group) part.area *= share / total;
  }
  parts.sort((a, b) => b.area - a.area);
  const room = matchMedia("(max-width: 700px)").matches ? NARROW_MAP : WIDE_MAP;
  const boxes = squarify(
    parts.map((part) => part.area),
    room,
  );
  return [
    html(
      "div",
      { class: "map", style: { "aspect-ratio": `${room.width} / ${room.height}` } },
      parts.map((part, i) => tile(part, boxes[i], room, links)),
    ),
    note("Starred tiles hold what was asked for, and get most of the room. Their true sizes:"),
    html(
      "div",
      { class: "strip" },
      parts.map(({ community, number }) =>
        html("i", { title: `#${number}`, style: { flex: community.size, ...shade(community) } }),
      ),
    ),
  ];
}

function table(communities, links) {
  const titles = ["#", "Size", "Relevance", "Share", "Title", "Top members"];
  return html(
    "div",
    { class: "wide" },
    html(
      "table",
      { class: "communities" },
      html(
        "tr",
        {},
        titles.map((title) => html("th", {}, title)),
      ),
      communities.map((community, i) =>
        html(
          "tr",
          {},
          html("td", {}, `${i + 1}`),
          html("td", {}, link(links.members?.(community), withCommas(community.size))),
          html("td", { style: shade(community) }, community.relevance.toFixed(2)),
          html("td", {}, percent(community.need_share)),
          html("td", {}, community.title),
          html("td", {}, joined(community.top_members.map((member) => nameOf(member, links)))),
        ),
      ),
    ),
  );
}

export function draw({ communities, graph }, links = {}) {
  const vertices = counted(sum(communities.map((community) => community.size)), vertexNoun(graph));
  return [
    note(
      `${vertices} in ${counted(communities.length, "community", "communities")}. Far `,
      html("span", { class: "key" }),
      " near to what was asked for; ★ is a share of that itself.",
    ),
    ...treemap(communities, links),
    html("h2", {}, "As a list"),
    table(communities, links),
  ];
}
