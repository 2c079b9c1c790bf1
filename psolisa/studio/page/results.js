// Earlier results, newest first.

import { button, byId, counted, icon, make, sentence } from "./dom.js";

export class ResultList {
  #items = new Map();

  constructor(chosen) {
    this.chosen = chosen;
  }

  show(results) {
    const kept = new Set(results.map((result) => result.id));
    for (const [id, item] of this.#items) {
      if (!kept.has(id)) item.remove();
    }
    this.#items = new Map(
      results.map((result) => [result.id, this.#items.get(result.id) ?? this.#item(result)]),
    );
    // Only what is out of place moves, since a move takes the keyboard's focus away.
    [...this.#items.values()].reverse().forEach((item, place) => {
      const there = byId("results").children[place] ?? null;
      if (there !== item) byId("results").insertBefore(item, there);
    });
  }

  mark(current) {
    for (const [id, item] of this.#items) item.firstChild.ariaCurrent = id === current;
  }

  #item({ id, count, psnr, settings }) {
    const score = `${counted(count, "shape")}, ${psnr.toFixed(2)} dB`;
    const chosen = Object.entries(settings)
      .filter(([name]) => name !== "triangles")
      .map(([name, value]) => sentence(name) + (value === true ? "" : ` ${value}`));
    const title = [score, ...chosen].join("\n");
    const kind = settings.shape?.includes(",") ? "mixed" : (settings.shape ?? "triangle");
    const thumbnail = make("img", { src: `works/${id}/thumbnail`, alt: "", draggable: false });
    const caption = make("span", {}, icon(kind), count.toLocaleString("en"));
    const onclick = () => this.chosen(id);
    return make("li", {}, button({ title, ariaLabel: title, onclick }, thumbnail, caption));
  }
}
