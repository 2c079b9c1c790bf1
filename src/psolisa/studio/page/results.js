// Earlier results, newest first. The list is one stop for Tab, and the arrows move within it.

import { button, byId, counted, icon, make, onPress } from "./dom.js";
import { ARROWS } from "./viewer.js";
import { scoreOf, titleOf } from "./words.js";

const MARGIN = 16; // pixels, around a result that is scrolled to

const list = byId("results");

export function describe({ count, psnr, blurred }) {
  return counted(count, "shape") + (psnr ? `, ${scoreOf(psnr, blurred)}` : "");
}

/** Only the strip moves. On a narrow screen, scrollIntoView would move the page as well. */
function scrollTo(item) {
  const [box, room] = [item, list].map((each) => each.getBoundingClientRect());
  const past = (start, end) =>
    Math.min(0, box[start] - room[start] - MARGIN) || Math.max(0, box[end] - room[end] + MARGIN);
  list.scrollBy(past("left", "right"), past("top", "bottom"));
}

/** What the strip and Compare both call it. */
export const numberOf = (result, results) => results.indexOf(result) + 1;

export class ResultList {
  #items = new Map();
  #scrolledTo = null;

  /** The end of the latest press on a result. Until then, the list should not change. */
  released = Promise.resolve();

  /** `listener` has `chosen(id)`, `compared(id)`, `deleted(id)` and `restored(id)`. */
  constructor(listener) {
    this.listener = listener;
    list.onkeydown = (event) => {
      const items = [...list.children];
      const at = items.indexOf(event.target.parentElement);
      const [across, down] = ARROWS[event.key] ?? [0, 0];
      const to = { Home: 0, End: items.length - 1 }[event.key] ?? at + across + down;
      if (event.key === "Delete" || event.key === "Backspace") {
        if (!event.repeat) listener.deleted(event.target.value); // Undo brings back only one
      } else if (to === at) return;
      event.preventDefault();
      items[to]?.firstChild.focus();
    };
    list.addEventListener("focusin", (event) => this.#stopAt(event.target));
    onPress(list, (released) => {
      this.released = released;
    });
  }

  /** `deleted` is the id of the result that can be brought back, if there is one. */
  show(results, deleted) {
    const undo = byId("undo-delete");
    undo.onclick = () => this.listener.restored(deleted);
    const newest = list.firstChild;
    const hadFocus = list.parentElement.contains(document.activeElement);
    undo.hidden = !deleted;
    const kept = new Set(results.map((result) => result.id));
    for (const [id, item] of this.#items) {
      if (!kept.has(id)) item.remove();
    }
    this.#items = new Map(
      results.map((result) => [result.id, this.#items.get(result.id) ?? this.#item(result)]),
    );
    // Only what is out of place moves, since a move takes the keyboard's focus away.
    [...this.#items.values()].reverse().forEach((item, place) => {
      const there = list.children[place] ?? null;
      if (there !== item) list.insertBefore(item, there);
    });
    for (const result of results) {
      const choice = this.#items.get(result.id).firstChild;
      choice.dataset.number = numberOf(result, results);
      choice.ariaDescription = `Result ${choice.dataset.number}`;
    }
    if (list.firstChild !== newest) this.#scrolledTo = null;
    if (hadFocus && !list.parentElement.querySelector(":focus:not([hidden])"))
      list.querySelector("button")?.focus();
  }

  mark(current) {
    for (const [id, item] of this.#items) item.firstChild.ariaCurrent = id === current;
    const focused = list.querySelector(":focus");
    this.#stopAt(focused ?? (this.#items.get(current) ?? list.firstChild)?.firstChild);
    const item = this.#items.get(current);
    if (item && item !== this.#scrolledTo) scrollTo(item);
    this.#scrolledTo = item;
  }

  #stopAt(stop) {
    for (const { firstChild } of list.children) firstChild.tabIndex = firstChild === stop ? 0 : -1;
  }

  #item(result) {
    const { id, count, settings } = result;
    const chosen = Object.entries(settings)
      .filter(([name]) => name !== "triangles")
      .map(([name, value]) => titleOf(name) + (value === true ? "" : `: ${value}`));
    const title = [describe(result), ...chosen].join("\n");
    const kind = settings.shape?.includes(",") ? "mixed" : (settings.shape?.trim() ?? "triangle");
    const thumbnail = make("img", { loading: "lazy", alt: "", draggable: false });
    thumbnail.src = `works/${id}/thumbnail`;
    const caption = make("span", {}, icon(kind), count.toLocaleString("en"));
    const onclick = (event) => this.listener[event.shiftKey ? "compared" : "chosen"](id);
    const choice = button({ value: id, title, ariaLabel: title, onclick }, thumbnail, caption);
    return make("li", {}, choice);
  }
}
