// Earlier results, newest first.

import { button, byId, counted, icon, make, sentence } from "./dom.js";

export class Strip {
  #items = new Map();

  constructor(chosen) {
    this.chosen = chosen;
  }

  show(works) {
    const kept = new Set(works.map((work) => work.id));
    for (const [id, item] of this.#items) {
      if (!kept.has(id)) item.remove();
    }
    this.#items = new Map(
      works.map((work) => [work.id, this.#items.get(work.id) ?? this.#item(work)]),
    );
    // Only what is out of place moves, since a move takes the keyboard's focus away.
    [...this.#items.values()].reverse().forEach((item, place) => {
      const there = byId("strip").children[place] ?? null;
      if (there !== item) byId("strip").insertBefore(item, there);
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
