// The panel, built from the options that the server lists.

import { byId, make, sentence } from "./dom.js";
import * as widgets from "./widgets.js";

// These stand in the open, in this order. Every other option gets a plain widget, folded away.
const IN_FRONT = {
  triangles: widgets.count,
  shape: widgets.kinds,
  alpha_limit: widgets.opacity,
  opaque: widgets.checkbox,
  palette: widgets.palette,
  background: widgets.background,
  effort: widgets.choice,
  seed: widgets.seed,
};
const TITLES = { triangles: "Count", target_psnr: "Target PSNR" };
const EXCLUDES = { opaque: "alpha_limit", alpha_limit: "opaque" }; // setting one clears the other

function plainWidget(option) {
  if (option.switch) return widgets.checkbox;
  return option.choices.length && !option.several ? widgets.menu : widgets.field;
}

export class Controls {
  #settings = {};
  #shows = new Map();

  /** `changed` gets all the settings after each edit. */
  constructor(options, changed) {
    this.changed = changed;
    for (const name in IN_FRONT) {
      const option = options.find((each) => each.name === name);
      byId("controls").append(this.#control(option, IN_FRONT[name]));
    }
    const rest = options.filter(({ name }) => !IN_FRONT[name]);
    for (const group of new Set(rest.map((option) => option.group))) {
      byId("rest").append(make("h2", {}, group));
      for (const option of rest.filter((each) => each.group === group)) {
        const control = this.#control(option, plainWidget(option));
        control.append(make("small", { className: "wide" }, option.help));
        byId("rest").append(control);
      }
    }
  }

  show(settings, result) {
    this.#settings = settings;
    for (const [name, show] of this.#shows) show(settings[name] ?? "", result);
    byId("rest").classList.toggle(
      "changed",
      Object.keys(settings).some((name) => !IN_FRONT[name]),
    );
  }

  #control(option, widget) {
    const title = TITLES[option.name] ?? sentence(option.name);
    const { parts, show } = widget(option, (value) => this.#set(option.name, value));
    this.#shows.set(option.name, show);
    const label = make("label", { htmlFor: option.name, title: option.help }, title);
    return make("div", { className: "control", role: "group", ariaLabel: title }, label, ...parts);
  }

  #set(name, value) {
    const settings = { ...this.#settings, [name]: value };
    delete settings[value ? EXCLUDES[name] : name];
    if (value === "low-poly") delete settings.alpha_limit; // facets are solid
    this.changed(settings);
  }
}
