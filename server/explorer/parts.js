// What several views show.
import { links } from "./address.js";
import { html, link, nameOf, note } from "./elements.js";
import { details, textField } from "./fields.js";

export const filterField = (label, example = "class:jazz AND NOT tag:mellow") =>
  textField("filter", label, `As in ${example}`);

export const chips = (entities) =>
  html(
    "ul",
    { class: "chips" },
    entities.map((entity) => html("li", {}, nameOf(entity, links))),
  );

export const row = (label, entities) =>
  entities.length > 0 && html("div", { class: "row" }, html("span", {}, label), chips(entities));

export const entityList = (entities) =>
  html(
    "ul",
    { class: "entities" },
    entities.map((entity) => html("li", {}, nameOf(entity, links), " ", details(entity))),
  );

export const nextPage = (address, { next_page_token }) =>
  next_page_token && html("p", {}, link(address.with({ page: next_page_token }), "Next page"));

export const unknowns = (names) =>
  names.length > 0 && note(`The index does not have: ${names.join(", ")}`);
