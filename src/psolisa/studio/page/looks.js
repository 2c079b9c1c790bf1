// The named looks. Choosing one sets the controls, from which it can then be varied.

import { button, byId, make, sentence } from "./dom.js";

export class Looks {
  #settings = {};

  /** `chosen` gets all the settings. Those that no look touches, such as the crop, stay. */
  constructor(looks, chosen) {
    this.looks = looks;
    this.names = new Set(Object.values(looks).flatMap(Object.keys));
    for (const [name, look] of Object.entries(looks)) {
      const onclick = () => {
        const kept = Object.entries(this.#settings).filter(([key]) => !this.names.has(key));
        chosen({ ...Object.fromEntries(kept), ...look });
      };
      const thumbnail = make("img", { src: `look-${name}.webp`, alt: "", draggable: false });
      byId("looks").append(button({ value: name, onclick }, thumbnail, sentence(name)));
    }
  }

  show(settings) {
    this.#settings = settings;
    for (const each of byId("looks").children) {
      const look = this.looks[each.value];
      each.ariaPressed = [...this.names].every((name) => settings[name] === look[name]);
    }
  }
}
