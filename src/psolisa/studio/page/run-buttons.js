// The buttons under the picture, which start, stop and delete.

import { byId } from "./dom.js";

export class RunButtons {
  #extra = 0;

  /** `listener` has `draw()`, `add(count)`, `stop()` and `remove()`. */
  constructor(mostShapes, listener) {
    this.mostShapes = mostShapes;
    const actions = {
      more: () => (this.#extra ? listener.add(this.#extra) : listener.draw()),
      stop: listener.stop,
      delete: listener.remove,
    };
    for (const [id, action] of Object.entries(actions)) {
      byId(id).onclick = ({ detail: clicks }) => {
        if (clicks < 2 && byId(id).ariaDisabled !== "true") action();
      };
    }
  }

  /** `kept` is the result on the stage with its scene. Either may be missing. */
  show(picture, kept, running) {
    const drawn = Boolean(kept?.scene);
    this.#extra = drawn ? this.#extraFor(kept.result) : 0;
    const adding = this.#extra ? `Add ${this.#extra.toLocaleString("en")} more` : "Add more";
    byId("more-count").textContent = drawn || running ? adding : "Draw";
    // Unlike `disabled`, this leaves the keyboard's focus on the button that was just pressed.
    byId("more").ariaDisabled = running || (drawn && !this.#extra);
    // Stop has a place of its own, so that a late or a second press of it starts nothing.
    if (!running && document.activeElement === byId("stop")) byId(drawn ? "play" : "stage").focus();
    byId("stop").hidden = !running;
    byId("delete").disabled = !kept || running;
    byId("more").hidden = picture.missing;
    byId("add-picture").hidden = !picture.missing;
  }

  /** About half as many again, as a round number. */
  #extraFor({ count, complete }) {
    if (complete || count >= this.mostShapes) return 0;
    return Math.min(Math.max(10, Number((count / 2).toPrecision(1))), this.mostShapes - count);
  }
}
