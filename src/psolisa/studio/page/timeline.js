// The bar under the picture: a run's progress, and then the result building up.

import * as api from "./api.js";
import { byId, counted, icon, slide } from "./dom.js";
import { countOf } from "./layers.js";
import { reporting } from "./message.js";
import { scoreOf } from "./words.js";

const CURVE = 3; // the first shapes change the most, so they get the most of the bar
const REPLAY_MILLISECONDS = 5000;

const [scrub, play] = ["scrub", "play"].map(byId);

export class Timeline {
  #total = 0;
  #score = "";
  #replay = 0;
  /** For a tiled result: its `id`, and its time-lapse's `scenes` once they have been asked for. */
  #stages = null;

  /** `moved` gets how many shapes show, or null for all of them. */
  constructor(drawing, moved) {
    this.drawing = drawing;
    this.moved = moved;
    scrub.oninput = () => {
      this.#pause();
      this.#seek(scrub.value / scrub.max);
    };
    // A download is of the whole result, and no command could write one of these stages.
    byId("save").addEventListener("click", () => {
      if (!this.#stages?.scenes?.length) return;
      this.#pause();
      this.#seek(1);
    });
    play.onclick = () => (this.#replay ? this.#pause() : this.#play());
  }

  /** Show the whole of a scene, or nothing. A finished one comes with its result's id. */
  show(scene, psnr, id) {
    this.#stages = id && scene?.layers.some(({ tiled }) => tiled) ? { id } : null;
    this.#total = scene ? countOf(scene) : 0;
    this.#score = psnr ? scoreOf(psnr, scene?.blurred) : "";
    this.drawing.update({ scene, count: this.#total });
    this.#read(this.#total);
  }

  /** During a run the bar shows how far it has come. */
  progress(fraction) {
    this.#pause();
    scrub.disabled = play.disabled = true;
    slide(scrub, fraction * scrub.max);
  }

  rest() {
    this.progress(1);
    scrub.disabled = play.disabled = !this.#total;
  }

  #read(count) {
    const outOf = `of ${this.#total.toLocaleString("en")}`;
    byId("count").textContent = counted(count, "shape");
    byId("psnr").textContent = count === this.#total ? this.#score : outOf;
    scrub.ariaValueText = `${counted(count, "shape")} ${outOf}`;
    this.moved(count === this.#total || this.#stages?.scenes?.length ? null : count);
  }

  #seek(share) {
    slide(scrub, share * scrub.max);
    if (this.#awaitsStages()) return;
    const wanted = Math.ceil(this.#total * share ** CURVE);
    const scenes = this.#stages?.scenes ?? [];
    const scene = scenes.findLast((each) => countOf(each) <= wanted) ?? scenes[0];
    const count = scene ? countOf(scene) : wanted;
    this.drawing.update(scene ? { scene, count } : { count });
    this.#read(count);
  }

  /** They take a moment to work out, so they are asked for only when the bar is first moved. */
  #awaitsStages() {
    const stages = this.#stages;
    if (!stages || stages.scenes) return false;
    stages.asked ??= reporting(async () => {
      try {
        stages.scenes = await api.stages(stages.id);
      } finally {
        stages.scenes ??= [];
      }
      if (stages === this.#stages && !scrub.disabled) this.#seek(scrub.value / scrub.max);
    })();
    return true;
  }

  #play() {
    const played = ((scrub.value / scrub.max) % 1) * REPLAY_MILLISECONDS;
    let began = performance.now() - played;
    const step = () => {
      if (this.#awaitsStages()) began = performance.now() - played;
      const share = Math.min(1, (performance.now() - began) / REPLAY_MILLISECONDS);
      this.#seek(share);
      if (share < 1) this.#replay = requestAnimationFrame(step);
      else this.#pause();
    };
    play.replaceChildren(icon("pause"));
    play.ariaLabel = "Pause the time-lapse";
    step();
  }

  #pause() {
    if (!this.#replay) return;
    cancelAnimationFrame(this.#replay);
    this.#replay = 0;
    play.replaceChildren(icon("play"));
    play.ariaLabel = "Replay the time-lapse";
  }
}
