// The drawing on the stage. The painter has one job at a time, and then gets only the newest.

import { byId, place } from "./dom.js";
import { tell } from "./message.js";

export class Drawing {
  #painter = new Worker("painter.js", { type: "module" });
  #wanted = { scene: null, count: 0, regions: [] };
  #job = null;
  #painting = false;
  #stale = false;

  constructor(kinds) {
    this.kinds = kinds;
    this.#painter.onmessage = ({ data }) => this.#present(data);
    this.#painter.onerror = () =>
      tell("This browser cannot draw the picture. Try a newer one.", "error");
  }

  /** Change any of: the scene, how many of its shapes show, and the regions to draw. */
  update(changes) {
    Object.assign(this.#wanted, changes);
    this.#stale = true;
    this.#paint();
  }

  #paint() {
    const { scene, count, regions } = this.#wanted;
    byId("drawing").hidden = !scene;
    if (this.#painting || !this.#stale || !scene || !regions.length) return;
    const news = scene === this.#job?.scene ? {} : { scene, kinds: this.kinds };
    this.#painter.postMessage({ ...news, count, regions });
    this.#job = { scene, count, regions };
    this.#painting = true;
    this.#stale = false;
    byId("drawing").ariaBusy = true;
  }

  #present([whole, detail]) {
    const { scene, count, regions } = this.#job;
    const drawing = byId("drawing");
    put(whole, byId("whole"));
    byId("detail").hidden = !detail;
    if (detail) {
      const { left, top, right, bottom } = regions[1];
      place(byId("detail"), [left, top, right - left, bottom - top]);
      put(detail, byId("detail"));
    }
    drawing.classList.toggle("clear", !scene.background);
    drawing.dataset.shapes = count;
    drawing.ariaBusy = this.#painting = false;
    this.#paint();
  }
}

function put(bitmap, canvas) {
  if (canvas.width !== bitmap.width || canvas.height !== bitmap.height) {
    [canvas.width, canvas.height] = [bitmap.width, bitmap.height];
  }
  canvas.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
}
