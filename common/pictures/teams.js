// FindInterestGroups: a tree for each group.
import { counted, html, nodesOf, note, svg } from "./elements.js";

const BOX = { width: 196, height: 44 };
const GAP = 44;
const COLUMN = BOX.width + GAP;
const ROW = BOX.height + 10;

// SVG cuts off no text. A character of Chinese, Japanese or Korean, or an emoji, takes two columns.
function shortened(text, columns) {
  let kept = "";
  for (const character of text) {
    columns -= character >= "\u2e80" ? 2 : 1;
    if (columns < 0) return `${kept}…`;
    kept += character;
  }
  return kept;
}

function memberBox(group, member, left, top, links) {
  const tags = group.covers
    .filter((cover) => cover.member_id === member.id)
    .map((cover) => `${cover.tag} (${cover.frequency})`)
    .join(", ");
  const href = links.entity?.({ ...member, kind: "ENTITY_KIND_USER" });
  return svg(
    href ? "a" : "g",
    { href, class: tags ? "holder" : "bridge", transform: `translate(${left} ${top})` },
    svg("title", {}, `${member.name}: ${tags}`),
    svg("rect", { ...BOX, rx: 8 }),
    svg("text", { class: "name", x: 10, y: 19 }, shortened(member.name, 19)),
    svg("text", { x: 10, y: 35 }, tags ? shortened(tags, 27) : "connects the others"),
  );
}

// The root is on the left. Each leaf has a row, and any other member sits midway among their
// children. `edges[i]` links `members[i + 1]` with an earlier member.
function tree(group, links) {
  const nodes = new Map(group.members.map((member) => [member.id, { member, children: [] }]));
  group.edges.forEach(({ source, target }, i) => {
    const child = nodes.get(group.members[i + 1].id);
    child.isFollowed = target === child.member.id;
    nodes.get(child.isFollowed ? source : target).children.push(child);
  });
  const shapes = [];
  let rows = 0;
  let columns = 0;
  // Returns the top of the member's box.
  function place({ member, children }, column) {
    const tops = children.map((child) => place(child, column + 1));
    const top = tops.length === 0 ? ROW * rows++ : (tops[0] + tops.at(-1)) / 2;
    columns = Math.max(columns, column + 1);
    const right = column * COLUMN + BOX.width;
    children.forEach((child, i) => {
      const [from, to, bend] = [top + BOX.height / 2, tops[i] + BOX.height / 2, right + GAP / 2];
      shapes.push(
        svg("path", {
          d: `M${right} ${from}C${bend} ${from} ${bend} ${to} ${right + GAP} ${to}`,
          [child.isFollowed ? "marker-end" : "marker-start"]: "url(#arrow)",
        }),
      );
    });
    shapes.push(memberBox(group, member, column * COLUMN, top, links));
    return top;
  }
  place(nodes.get(group.members[0].id), 0);
  const [width, height] = [columns * COLUMN - GAP + 4, rows * ROW];
  const arrow = {
    id: "arrow",
    viewBox: "0 0 8 8",
    refX: 8,
    refY: 4,
    markerWidth: 6,
    markerHeight: 6,
    orient: "auto-start-reverse",
  };
  return html(
    "div",
    { class: "team wide" },
    svg(
      "svg",
      { width, height, viewBox: `-2 -2 ${width} ${height}` },
      svg("marker", arrow, svg("path", { d: "M0 0L8 4L0 8z" })),
      shapes,
    ),
  );
}

const listed = (start, names) => names.length > 0 && note(`${start}: ${names.join(", ")}`);

function team(group, number, links) {
  const covered = group.covered_tags.length;
  const tags = counted(covered + group.missing_tags.length, "tag");
  const members = counted(group.members.length, "member");
  return [
    html(
      "h2",
      {},
      `Team ${number} covers ${covered} of ${tags} with ${members}; score ${group.score.toFixed(3)}`,
    ),
    tree(group, links),
    listed("Missing", group.missing_tags),
  ];
}

export function draw({ groups, unknown_tags, unreachable_ids }, links = {}) {
  const whyNone =
    listed("No team can hold all who are required. Out of reach of the others", unreachable_ids) ||
    note(
      "Nobody who may be a member has used these tags often enough. Try other tags, or a looser filter.",
    );
  return nodesOf([
    groups.length === 0
      ? whyNone
      : note(
          "An arrow leads from a follower to whom they follow. Beside each tag is the number of items that the member has given it.",
        ),
    listed("Nobody has used", unknown_tags),
    groups.map((group, i) => team(group, i + 1, links)),
  ]);
}
