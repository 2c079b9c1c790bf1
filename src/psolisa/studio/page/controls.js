// The panel, built from the options that the server lists.

import { byId, make } from "./dom.js";
import { Looks } from "./looks.js";
import { Refusals } from "./refusals.js";
import * as widgets from "./widgets.js";
import { helpOf, inPageWords, namedIn, titleOf } from "./words.js";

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

  refusals = new Refusals();

  /** `changed` gets all the settings after each edit, and a note on any that went with it. */
  constructor(setup, changed) {
    const options = setup.controls;
    this.changed = changed;
    this.options = options;
    this.looks = new Looks(setup, (settings) => {
      for (const name of this.looks.names) delete this.#setAside[name];
      this.#apply({ ...this.#setAside, ...settings });
    });
    for (const name in IN_FRONT) {
      const option = options.find((each) => each.name === name);
      byId("controls").append(this.#control(option, IN_FRONT[name]));
    }
    const rest = options.filter(({ name }) => !IN_FRONT[name] && name !== "preset");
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
    this.looks.show(settings, result);
    for (const [name, show] of this.#shows) show(settings[name] ?? "", result);
    byId("rest-in-use").textContent = Object.keys(settings)
      .filter((name) => !IN_FRONT[name])
      .map((name) => titleOf(name) + (settings[name] === true ? "" : ` ${settings[name]}`))
      .join(" · ");
  }

  /** For another result or picture, to which nothing that was set aside or refused belongs. */
  startFrom(settings) {
    this.#setAside = {};
    this.refusals.clear();
    this.refusals.accept(settings);
  }

  /** Show the settings that a refusal names. Returns those to go on with, if any were at fault. */
  refuse(why) {
    const settings = this.#settings;
    byId("rest").open ||= namedIn(why, Object.keys(settings)).some((name) => !IN_FRONT[name]);
    return this.refusals.takeBack(settings, why);
  }

  #control(option, widget) {
    const { name } = option;
    const title = titleOf(name);
    const { parts, show } = widget(option, (value) => this.#set(name, value));
    const label = make("label", { htmlFor: name }, title);
    const help = make("small", { className: "wide", id: `${name}-help` }, helpOf(option));
    const control = make("div", { className: "control", role: "group", ariaLabel: title });
    control.setAttribute("aria-describedby", help.id);
    control.append(label, ...parts, help);
    const field = control.querySelector("input[type=text]");
    this.#shows.set(name, (value, result) => {
      const refused = field && this.refusals.of(name);
      show(refused ? refused.value : value, result);
      help.textContent = refused ? `Not used: ${inPageWords(refused.why)}` : helpOf(option);
      if (field) field.ariaInvalid = Boolean(refused);
    });
    return control;
  }

  #set(name, value) {
    const again = this.refusals.afterEditOf(name);
    const settings = { ...this.#setAside, ...this.#settings, ...again, [name]: value };
    if (!value) delete settings[name];
    else if (name === "alpha_limit") delete settings.opaque;
    else if (name === "palette") delete settings.shade;
    this.#apply(settings, name);
  }

  #apply(settings, edited) {
    const before = this.#settings;
    // A colour would fill what is cut away, unless it is chosen for that.
    const hidesCutOut = ({ name }) =>
      name === "background" &&
      settings.cut_out &&
      settings.background.startsWith("#") &&
      (edited === "cut_out" || this.#setAside.background === settings.background);
    const setAside = {};
    for (const option of this.options) {
      const { name } = option;
      if (name === edited || !settings[name]) continue;
      if (applies(option, settings) && !hidesCutOut(option)) continue;
      setAside[name] = settings[name];
      delete settings[name];
    }
    this.#setAside = setAside;
    const gone = Object.keys(setAside).filter((name) => before[name]);
    this.changed(
      settings,
      gone.length ? `Set aside for now: ${gone.map(titleOf).join(", ")}.` : "",
    );
  }
}
