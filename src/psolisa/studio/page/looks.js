// The named looks. Choosing one sets the controls, from which it can then be varied.

import { button, byId, make, sentence } from "./dom.js";

const COLOURS = ["palette", "background", "outline"];

export class Looks {
  #settings = {};
  #scale = 1;

  /** `chosen` gets all the settings. The user's colours stay, as does all that no look touches. */
  constructor({ looks, lengths }, chosen) {
    this.looks = looks;
    this.lengths = lengths;
    this.names = [...new Set(Object.values(looks).flatMap(Object.keys))];
    for (const name in looks) {
      const thumbnail = make("img", { src: `look-${name}.webp`, alt: "", draggable: false });
      const onclick = () => chosen(this.#with(name));
      byId("looks").append(button({ value: name, onclick }, thumbnail, sentence(name)));
    }
  }

  show(settings, result) {
    this.#settings = settings;
    this.#scale = settings.output_size ? (result?.lengthScale ?? this.#scale) : 1;
    for (const each of byId("looks").children) {
      const wanted = this.#with(each.value);
      each.ariaPressed = this.names.every((name) => settings[name] === wanted[name]);
    }
  }

  /** The settings, were this look chosen. As in a command, its lengths grow with the Size. */
  #with(look) {
    const values = Object.entries(this.looks[look]).map(([name, value]) => [
      name,
      this.lengths.includes(name) ? String(Number((value * this.#scale).toFixed(1)) || 0.1) : value,
    ]);
    const kept = Object.entries(this.#settings).filter(
      ([name]) => !this.names.includes(name) || this.#isOwnColour(name),
    );
    return Object.fromEntries([...values, ...kept]);
  }

  /** A colour came with a look if that has it, and at least half of that look is still in force. */
  #isOwnColour(colour) {
    const cameWith = (look) => {
      const inForce = Object.keys(look).filter((name) => look[name] === this.#settings[name]);
      return inForce.includes(colour) && 2 * inForce.length >= Object.keys(look).length;
    };
    return COLOURS.includes(colour) && !Object.values(this.looks).some(cameWith);
  }
}
