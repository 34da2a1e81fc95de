// All that a view shows follows from the page's address, as in #shelves?user=u3&item=a1&item=a2.
// So any view can be shared, and the browser's history goes back through them.

export class Address {
  // A value of `settings` may be a list, and one that is missing is left out.
  constructor(view, settings = {}) {
    this.view = view;
    this.settings = {};
    for (const [name, value] of Object.entries(settings)) {
      const values = [...new Set([value].flat().filter(Boolean))];
      if (values.length > 0) this.settings[name] = values;
    }
  }

  static current() {
    const [view, ...query] = location.hash.slice(1).split("?");
    const given = new URLSearchParams(query.join("?"));
    return new Address(
      view,
      Object.fromEntries([...given.keys()].map((name) => [name, given.getAll(name)])),
    );
  }

  all(name) {
    return this.settings[name] ?? [];
  }

  // Undefined if it is not set, which JSON then leaves out of a request.
  get(name) {
    return this.all(name)[0];
  }

  // On the first page, unless `changes` names another.
  with(changes) {
    return new Address(this.view, { ...this.settings, page: undefined, ...changes });
  }

  toString() {
    const pairs = Object.entries(this.settings).flatMap(([name, values]) =>
      values.map((value) => [name, value]),
    );
    return `#${this.view}${pairs.length > 0 ? `?${new URLSearchParams(pairs)}` : ""}`;
  }

  // To go where one is asks again.
  go() {
    if (location.hash === this.toString()) dispatchEvent(new Event("hashchange"));
    else location.hash = this.toString();
  }
}

// Where the parts of a picture lead.
export const links = {
  entity({ id, name, kind }) {
    if (kind === "ENTITY_KIND_USER") return new Address("shelves", { user: id });
    if (kind === "ENTITY_KIND_TAG") return new Address("themes", { tag: name });
    if (kind === "ENTITY_KIND_CLASS") return new Address("map", { text: name });
    return new Address("similar", { item: id });
  },
  members: (community) => new Address("members", { community: community.id }),
};
