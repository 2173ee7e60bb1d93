// Recording a gate test.

import { OPENING_RANGE } from "../work/checks.js";
import { edit } from "../work/entries.js";
import { actions, button, element, fill } from "../parts/dom.js";
import { card, choiceField, lineField, numberField, selectField } from "../parts/fields.js";
import { backToSite, commonFields, ending, setter } from "../parts/record.js";

const OUTCOMES = [
  [true, "Passed"],
  [false, "Failed"],
];
const POWER_SOURCES = [
  ["grid", "Grid"],
  ["standby", "Standby generator"],
  ["manual", "By hand"],
];
const USUAL_READINGS = [
  { name: "Motor current", unit: "A" },
  { name: "Motor voltage", unit: "V" },
  { name: "Time to open", unit: "s" },
];
const MOST_READINGS = 200;

// What a kind of test is done on. A group of groups, such as the gates, is offered one by one.
function subjects(site, code) {
  const { scope } = site.tests.find((test) => test.code === code);
  const nodes = scope.length ? scope.map((each) => site.nodes.get(each)).filter(Boolean) : [site.root];
  const ofGroups = (node) => node.children.length > 0 && node.children.every((child) => child.children.length);
  return nodes.length === 1 && ofGroups(nodes[0]) ? nodes[0].children : nodes;
}

function testedField(site, entry, onChange) {
  const chosen = () => entry.record.nodes ?? [];
  const holder = element("fieldset.panel");
  const choose = (nodes) => {
    edit(site, entry, ["record", "nodes"], [...new Set(nodes)]);
    onChange();
  };
  const draw = () => {
    const usual = subjects(site, entry.record.test);
    const offered = [...new Set([...usual, ...chosen().map((code) => site.nodes.get(code))])];
    const cards = offered.map(({ code, label }) => {
      const onchange = ({ target }) =>
        choose(target.checked ? [...chosen(), code] : chosen().filter((each) => each !== code));
      return card({ type: "checkbox", checked: chosen().includes(code), onchange }, label);
    });
    const add = (codes) => {
      choose([...chosen(), ...codes]);
      draw();
      holder.querySelector(":checked").focus();
    };
    const rest = [...site.nodes.values()]
      .filter((node) => !offered.includes(node))
      .map((node) => [node.code, node.label]);
    const other = selectField("Something else", [["", "Choose…"], ...rest], "", () => {});
    const addOther = button("Add", () => other.control.value && add([other.control.value]));
    const all = usual.length > 1 && button("All of them", () => add(usual.map((node) => node.code)));
    fill(
      holder,
      element("legend", "What was tested"),
      element("div.choices.across", cards, all),
      element("div.beside", other, addOther),
    );
  };
  draw();
  return holder;
}

function readingsField(site, entry) {
  const reading = (index) => entry.record.readings?.[index] ?? USUAL_READINGS[index] ?? {};
  const row = (index) => {
    const set = (key) => (value) =>
      edit(site, entry, ["record", "readings", index], { ...reading(index), [key]: value });
    const { name, value, unit } = reading(index);
    if (index < USUAL_READINGS.length) return numberField(`${name} (${unit})`, value, set("value"));
    const fields = [
      lineField("Reading", name, set("name")),
      numberField("Value", value, set("value")),
      lineField("Unit", unit, set("unit")),
    ];
    return element("div.beside", fields);
  };
  let size = Math.max(USUAL_READINGS.length, ...Object.keys(entry.record.readings ?? {}).map((key) => Number(key) + 1));
  const rows = Array.from({ length: size }, (_, index) => row(index));
  const more = element("div", rows.slice(USUAL_READINGS.length));
  const add = () => size < MOST_READINGS && more.appendChild(row(size++)).querySelector("input").focus();
  const opening = numberField(
    "Opening (%)",
    entry.record.opening_percent,
    setter(site, entry)("opening_percent"),
    () => OPENING_RANGE,
  );
  const usual = element("div.beside", opening, rows.slice(0, USUAL_READINGS.length));
  return element(
    "fieldset.panel",
    element("legend", "Readings (optional)"),
    usual,
    more,
    actions(button("Add a reading", add)),
  );
}

export function testScreen(site, entry) {
  const set = setter(site, entry);
  const [tested, fault] = [element("div"), element("div")];
  const drawFault = () => {
    const { passed, nodes = [], cause } = entry.record;
    const suspects = site.reach(nodes).map((node) => [node.code, node.label]);
    if (cause && !suspects.some(([code]) => code === cause)) set("cause")(undefined);
    const field = selectField("Part at fault", [["", "Not known"], ...suspects], entry.record.cause, set("cause"));
    const help = element(
      "p.soft",
      "Without a part, all that was tested counts as out of action. Record the gates that passed as a test of their own.",
    );
    fill(fault, passed === false && element("div.panel", field, help));
  };
  const drawTested = () => fill(tested, entry.record.test && testedField(site, entry, drawFault));
  const chooseKind = (code) => {
    const usual = subjects(site, code).map((node) => node.code);
    set("test")(code);
    set("nodes")(usual.length === 1 ? usual : usual.filter((each) => entry.record.nodes?.includes(each)));
    drawTested();
    drawFault();
  };
  const chooseOutcome = (passed) => {
    set("passed")(passed);
    drawFault();
  };
  drawTested();
  drawFault();
  const form = [
    choiceField(
      "Kind of test",
      site.tests.map((test) => [test.code, test.name]),
      entry.record.test,
      chooseKind,
    ),
    tested,
    choiceField("Outcome", OUTCOMES, entry.record.passed, chooseOutcome),
    fault,
    choiceField("Power source (optional)", POWER_SOURCES, entry.record.power_source, set("power_source")),
    readingsField(site, entry),
    commonFields(site, entry, "Comment"),
    ending(site, entry),
  ];
  const none = element("p", "This site has no kinds of test yet. An engineer can add them under Structure.");
  return {
    title: "Gate test",
    content: [backToSite(site), element("h1", "Gate test"), site.tests.length ? form : none],
  };
}
