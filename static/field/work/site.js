// Walking a downloaded site. apps/inspections/field/packs.py says what it holds.

export class Site {
  constructor(pack) {
    const { nodes, ...content } = JSON.parse(pack.text);
    Object.assign(this, content, { pack, root: nodes[0] });
    this.nodes = new Map(nodes.map((node) => [node.code, Object.assign(node, { children: [], components: [] })]));
    for (const node of nodes) {
      this.nodes.get(node.parent)?.children.push(node);
      if (node.table) for (const above of this.lineage(node)) above.components.push(node);
    }
  }

  // The node, its parent, and so on up to the root.
  lineage(node) {
    return node ? [node, ...this.lineage(this.nodes.get(node.parent))] : [];
  }

  // Where a node is, in words: "Gate 1 › Hoist".
  placeOf(node) {
    const above = this.lineage(node).slice(1, -1).slice(0, 2);
    return above
      .reverse()
      .map((each) => each.name)
      .join(" › ");
  }

  // The nodes, all that is under them and all that those depend on, in the order of the outline.
  reach(codes) {
    const found = new Set(codes.map((code) => this.nodes.get(code)));
    for (const node of found) {
      for (const next of [...(node?.children ?? []), ...(node?.depends_on ?? []).map((code) => this.nodes.get(code))]) {
        found.add(next);
      }
    }
    return [...this.nodes.values()].filter((node) => found.has(node));
  }

  indicatorsOf(component) {
    return this.tables[component.table].indicators;
  }

  // The indicator and the state that a finding points at. There is no state for "not applicable".
  lookUp({ table, indicator: code, state }) {
    const indicator = this.tables[table]?.indicators.find((each) => each.code === code);
    return { indicator, state: indicator?.states.find((each) => each.code === state) };
  }

  isRedFlag(state) {
    return (state.ci[0] + state.ci[1]) / 2 < this.red_flag_ci;
  }
}

// A value by a code that a user chose, which may be "constructor".
export function own(object, ...path) {
  return path.reduce((inner, key) => (inner && Object.hasOwn(inner, key) ? inner[key] : undefined), object);
}
