// One run at a time. Hanging up on a run is what ends its search.

import * as api from "./api.js";

export class Runner {
  #run = null;
  #next = null;

  /** `listener` has `progress(frame)`, `finished(frame)` and `failed(error)`. */
  constructor(listener) {
    this.listener = listener;
  }

  /**
   * A run that has shown nothing yet gets to show its first shapes. The server could not start the
   * next any sooner, and a slider that is being dragged would otherwise never draw at all.
   */
  start(order) {
    if (this.#run && !this.#run.shown && this.#run.picture === order.picture) {
      this.#next = order;
      return;
    }
    this.cancel();
    this.#run = { picture: order.picture, line: new AbortController() };
    this.#follow(this.#run, order);
  }

  cancel() {
    this.#run?.line.abort();
    this.#run = this.#next = null;
  }

  /** End the run and keep what it has. Says whether it had anything. */
  async stop() {
    if (!this.#run?.shown) return false;
    await api.post(`runs/${this.#run.number}/stop`);
    return true;
  }

  async #follow(run, order) {
    const request = { method: "POST", body: JSON.stringify(order), signal: run.line.signal };
    try {
      for await (const frame of api.frames("runs", request)) {
        if (run !== this.#run) return;
        run.number ??= frame.run;
        run.shown ||= Boolean(frame.scene);
        if (frame.work) return this.#end(() => this.listener.finished(frame));
        this.listener.progress(frame);
        if (run.shown && this.#next) return this.start(this.#next);
      }
    } catch (error) {
      if (run === this.#run) this.#end(() => this.listener.failed(error));
    }
  }

  #end(report) {
    const next = this.#next;
    this.#run = this.#next = null;
    if (next) this.start(next);
    else report();
  }
}
