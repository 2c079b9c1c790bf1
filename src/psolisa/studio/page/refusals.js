// Values that the server refused. Each stays in its field with the reason, but no run gets it.

import { namedIn } from "./words.js";

export class Refusals {
  /** The settings that were last drawn with. */
  #accepted = {};
  #refused = new Map();

  accept(settings) {
    this.#accepted = settings;
  }

  clear() {
    this.#refused.clear();
  }

  /** The `value` and the `why` of a refused option. */
  of(name) {
    return this.#refused.get(name);
  }

  /** Take back the changes that the message names, or else every change. Null if there are none. */
  takeBack(settings, why) {
    const changed = differences(settings, this.#accepted);
    if (!changed.length) return null;
    const named = namedIn(why, changed);
    const left = { ...settings };
    for (const name of named.length ? named : changed) {
      if (named.length && settings[name]) this.#refused.set(name, { value: settings[name], why });
      if (name in this.#accepted) left[name] = this.#accepted[name];
      else delete left[name];
    }
    return left;
  }

  /** The values to try again, since their reason names the option that has been edited. */
  afterEditOf(edited) {
    const again = {};
    this.#refused.delete(edited);
    for (const [name, { value, why }] of this.#refused) {
      if (!namedIn(why, [edited]).length) continue;
      again[name] = value;
      this.#refused.delete(name);
    }
    return again;
  }
}

export const differences = (one, other) =>
  Object.keys({ ...one, ...other }).filter((name) => one[name] !== other[name]);
