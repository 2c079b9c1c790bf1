// What lies on the other side of the divider: the original, or another result.

import * as api from "./api.js";
import { byId, place, toggle } from "./dom.js";
import { reporting } from "./message.js";
import { describe, numberOf } from "./results.js";

const [stage, menu, image] = ["stage", "compared", "other"].map(byId);

export class Comparison {
  #picture = null;
  #results = [];

  constructor() {
    toggle(byId("compare"), (on) => {
      const hadFocus = document.activeElement === byId("wipe");
      stage.classList.toggle("comparing", on);
      if (on || hadFocus) (on ? byId("wipe") : stage).focus({ preventScroll: true });
    });
    menu.onchange = () => this.#load();
    // Only a fetch can read why a result did not load.
    image.onerror = reporting(() => stage.classList.contains("comparing") && api.file(image.src));
  }

  show(picture, results) {
    const chosen = picture === this.#picture ? menu.value : "";
    this.#picture = picture;
    this.#results = results.filter((result) => result.picture === picture.id);
    const others = this.#results.map(
      (result) => new Option(`${numberOf(result, results)}: ${describe(result)}`, result.id),
    );
    menu.replaceChildren(...others.reverse());
    if (!picture.missing) menu.prepend(new Option("The original", ""));
    menu.value = chosen;
    if (menu.selectedIndex < 0) menu.selectedIndex = 0;
    this.#load();
  }

  /** Says whether it could, which needs a result of the same picture. */
  with(id) {
    if (!this.#results.some((result) => result.id === id)) return false;
    menu.value = id;
    this.#load();
    if (!stage.classList.contains("comparing")) byId("compare").click();
    return true;
  }

  #load() {
    const result = this.#results.find(({ id }) => id === menu.value);
    image.hidden = !result;
    byId("photo").hidden = Boolean(result) || this.#picture.missing;
    if (!result) return;
    const address = `works/${result.id}/preview`;
    if (image.getAttribute("src") !== address) image.src = address;
    place(image, result.crop);
  }
}
