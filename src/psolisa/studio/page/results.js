// Earlier results, newest first. The list is one stop for Tab, and the arrows move within it.

import { button, byId, counted, icon, make } from "./dom.js";
import { ARROWS } from "./viewer.js";
import { scoreOf, titleOf } from "./words.js";

const list = byId("results");

export function describe({ count, psnr, blurred }) {
  return counted(count, "shape") + (psnr ? `, ${scoreOf(psnr, blurred)}` : "");
}

export class ResultList {
  #items = new Map();

  /** `listener` has `chosen(id)`, `compared(id)` and `deleted(id)`. */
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
  }

  show(results) {
    const hadFocus = list.contains(document.activeElement);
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
    if (hadFocus && !list.contains(document.activeElement)) list.querySelector("button")?.focus();
  }

  mark(current) {
    for (const [id, item] of this.#items) item.firstChild.ariaCurrent = id === current;
    const focused = list.querySelector(":focus");
    this.#stopAt(focused ?? (this.#items.get(current) ?? list.firstChild)?.firstChild);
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
