// One run at a time. Closing a run's connection is what ends its search.

import * as api from "./api.js";

export class Runner {
  #run = null;
  #next = null;

  /** `listener` has `progress(message, request)`, `finished(message)` and `failed(error)`. */
  constructor(listener) {
    this.listener = listener;
  }

  /**
   * A run that has shown nothing yet gets to show its first shapes. The server could not start the
   * next any sooner, and a slider that is being dragged would otherwise never draw at all.
   */
  start(request) {
    if (this.#run && !this.#run.shown && this.#run.picture === request.picture) {
      this.#next = request;
      return;
    }
    this.cancel();
    this.#run = { picture: request.picture, connection: new AbortController() };
    this.#follow(this.#run, request);
  }

  cancel() {
    this.#run?.connection.abort();
    this.#run = this.#next = null;
  }

  /** End the run and keep what it has. Says whether it had anything. */
  async stop() {
    if (!this.#run?.shown) return false;
    await api.post(`runs/${this.#run.number}/stop`);
    return true;
  }

  async #follow(run, request) {
    const sent = { method: "POST", body: JSON.stringify(request), signal: run.connection.signal };
    try {
      for await (const message of api.messages("runs", sent)) {
        if (run !== this.#run) return;
        run.number ??= message.run;
        run.shown ||= Boolean(message.scene);
        if (message.work) return this.#end(() => this.listener.finished(message));
        this.listener.progress(message, request);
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
