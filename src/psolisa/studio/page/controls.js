// The panel, built from the options that the server lists.

import { byId, make } from "./dom.js";
import { Looks } from "./looks.js";
import * as widgets from "./widgets.js";
import { helpOf, titleOf } from "./words.js";

// These stand in the open, in this order. Every other option gets a plain widget, folded away.
const IN_FRONT = {
  triangles: widgets.count,
  shape: widgets.kinds,
  alpha_limit: widgets.opacity,
  opaque: widgets.checkbox,
  palette: widgets.palette,
  cut_out: widgets.checkbox,
  background: widgets.background,
  seed: widgets.seed,
  effort: widgets.choice,
};
// These are with the looks, and with the downloads.
const ELSEWHERE = ["preset", "dpi", "margin", "bleed"];
const HEADINGS = { Shapes: "Shapes", Look: "Picture", Output: "Paper", Search: "Search" };
const LAST_HEADING = "Engine";

/** A setting that cannot go with the others is set aside, and comes back when it can. */
function applies({ name, shapes }, { opaque, outline, shade, shape = "triangle" }) {
  if (name === "stroke_width" && outline) return true;
  if (name === "palette" && shade) return false;
  if (name === "alpha_limit" && opaque) return false;
  return shape.split(",").some((word) => shapes.includes(word.trim()));
}

function plainWidget(option) {
  if (option.switch) return widgets.checkbox;
  return option.choices.length && !option.several ? widgets.menu : widgets.field;
}

export class Controls {
  #settings = {};
  #setAside = {};
  #shows = new Map();

  /** `changed` gets all the settings after each edit. */
  constructor({ controls: options, looks }, changed) {
    this.changed = changed;
    this.options = options;
    this.looks = new Looks(looks, (settings) => {
      this.#setAside = {};
      for (const option of options) if (!applies(option, settings)) delete settings[option.name];
      changed(settings);
    });
    for (const name in IN_FRONT) {
      const option = options.find((each) => each.name === name);
      byId("controls").append(this.#control(option, IN_FRONT[name]));
    }
    const rest = options.filter(({ name }) => !IN_FRONT[name] && !ELSEWHERE.includes(name));
    for (const heading of [...Object.values(HEADINGS), LAST_HEADING]) {
      const group = rest.filter((each) => (HEADINGS[each.group] ?? LAST_HEADING) === heading);
      byId("rest").append(
        make("h2", {}, heading),
        ...group.map((option) => this.#control(option, plainWidget(option))),
      );
    }
  }

  show(settings, result) {
    this.#settings = settings;
    this.looks.show(settings);
    for (const [name, show] of this.#shows) show(settings[name] ?? "", result);
    byId("rest").classList.toggle(
      "changed",
      Object.keys(settings).some((name) => !IN_FRONT[name]),
    );
  }

  #control(option, widget) {
    const title = titleOf(option.name);
    const { parts, show } = widget(option, (value) => this.#set(option.name, value));
    this.#shows.set(option.name, show);
    const label = make("label", { htmlFor: option.name }, title);
    const help = make("small", { className: "wide", id: `${option.name}-help` }, helpOf(option));
    const control = make("div", { className: "control", role: "group", ariaLabel: title });
    control.setAttribute("aria-describedby", help.id);
    control.append(label, ...parts, help);
    return control;
  }

  #set(name, value) {
    const settings = { ...this.#setAside, ...this.#settings, [name]: value };
    if (!value) delete settings[name];
    else if (name === "alpha_limit") delete settings.opaque;
    else if (name === "palette") delete settings.shade;
    this.#setAside = {};
    for (const option of this.options) {
      const other = option.name;
      if (other === name || !settings[other] || applies(option, settings)) continue;
      this.#setAside[other] = settings[other];
      delete settings[other];
    }
    this.changed(settings);
  }
}
