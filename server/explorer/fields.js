// The fields above a view. Each is a function from the address to an element, and changes one
// setting of the address.
import { call, kindName, kindWord, nameOfId } from "./api.js";
import { html, link, note } from "./elements.js";

const CHOICES = 8;
const TYPING_PAUSE_MS = 120;

const field = (name, label, attributes, ...children) =>
  html("form", { class: "field", ...attributes }, html("label", { for: name }, label), children);

const onSubmit = (action) => (event) => {
  event.preventDefault();
  action();
};

// Takes words as they are typed. To fill it in empties the settings in `excludes`.
export const textField =
  (name, label, placeholder, excludes = []) =>
  (address) => {
    const input = html("input", {
      id: name,
      placeholder,
      value: address.get(name),
      autocomplete: "off",
      spellcheck: "false",
    });
    const apply = () => address.with({ ...emptied(excludes), [name]: input.value.trim() }).go();
    return field(
      name,
      label,
      { onsubmit: onSubmit(apply) },
      html("div", { class: "line" }, input, html("button", {}, "Apply")),
    );
  };

const emptied = (names) => Object.fromEntries(names.map((name) => [name, undefined]));

function moveFocus(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const stops = [...event.currentTarget.querySelectorAll("input, .choices a")];
  if (event.key === "Escape") {
    stops[0].focus();
    event.currentTarget.querySelector(".choices").replaceChildren();
  } else if (step) {
    event.preventDefault();
    stops[stops.indexOf(event.target) + step]?.focus();
  }
}

// Finds a "user", an "item" or a "tag" by its name, for the setting of that name. A tag is kept by
// its name, and the others by their ids.
export const picker =
  (kind, label, { many = false, excludes = [] } = {}) =>
  async (address) => {
    const chosen = address.all(kind).slice(0, many ? undefined : 1);
    const addressWith = (entity) =>
      address.with({
        ...emptied(excludes),
        [kind]: [...(many ? chosen : []), kind === "tag" ? entity.name : entity.id],
      });
    const input = html("input", {
      id: kind,
      placeholder: "Type a name or an id",
      autocomplete: "off",
      spellcheck: "false",
    });
    const choices = html("div", {
      class: "choices",
      "aria-live": "polite",
      onmousedown: (event) => event.preventDefault(),
    });

    // Returns the best match.
    async function offer() {
      const query = input.value.trim();
      if (!query) return choices.replaceChildren();
      const { entities = [], message } = await call("Lookup", {
        query,
        kind: kindName(kind),
        page_size: CHOICES,
        allow_typos: true,
      }).catch((error) => error);
      if (query !== input.value.trim()) return;
      choices.replaceChildren(
        ...entities.map((entity) =>
          html("a", { href: addressWith(entity) }, entity.name, " ", details(entity)),
        ),
      );
      if (message) choices.append(note(message));
      return entities[0];
    }

    let timer;
    input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(offer, TYPING_PAUSE_MS);
    });
    const chooseBest = () => offer().then((best) => best && addressWith(best).go());
    const names = await Promise.all(chosen.map((id) => (kind === "tag" ? id : nameOfId(kind, id))));
    return field(
      kind,
      label,
      { onsubmit: onSubmit(chooseBest), onkeydown: moveFocus },
      html("div", { class: "line" }, input),
      choices,
      html(
        "ul",
        { class: "chips" },
        chosen.map((id, i) =>
          html(
            "li",
            {},
            link(undefined, names[i]),
            html(
              "a",
              {
                href: address.with({ [kind]: chosen.filter((other) => other !== id) }),
                "aria-label": `Remove ${names[i]}`,
              },
              "×",
            ),
          ),
        ),
      ),
    );
  };

// What tells apart two that have one name.
export const details = ({ id, name, kind }) =>
  html("small", {}, kindWord(kind), kind !== "ENTITY_KIND_TAG" && id !== name && ` ${id}`);
