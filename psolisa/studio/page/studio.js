// The page's state, and how each thing that the user does changes it.

import * as api from "./api.js";
import { Brush } from "./brush.js";
import { Controls } from "./controls.js";
import { byId, counted } from "./dom.js";
import { Downloads } from "./downloads.js";
import { Drawing } from "./drawing.js";
import { reporting, tell } from "./message.js";
import { ResultList } from "./results.js";
import { Runner } from "./runner.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";

const SAVED = "workspace";

export class Studio {
  #gallery = { pictures: [], works: [] };
  #picture = null;
  /** What the controls show: settings, strokes, and perhaps a result to resume. */
  #request = { settings: {}, strokes: [] };
  /** The last result, with its scene. It comes back when a run fails. */
  #kept = null;
  #running = false;
  #queued = false;
  #action = 0; // counts actions, so that a slow answer to an earlier one is dropped

  constructor(setup) {
    const drawing = new Drawing(setup.kinds);
    this.viewer = new Viewer(drawing);
    this.timeline = new Timeline(drawing);
    this.brush = new Brush(this.viewer, (strokes) => this.#run({ strokes }));
    this.controls = new Controls(setup.controls, (settings) => this.#run({ settings }));
    this.results = new ResultList(reporting((id) => this.#recall(id)));
    this.downloads = new Downloads(setup.downloads);
    this.runner = new Runner(this);
    this.mostShapes = setup.controls.find(({ name }) => name === "triangles").high;
    byId("more").onclick = () => this.#addMore();
    byId("stop").onclick = reporting(async () => (await this.runner.stop()) || this.#cancel());
  }

  /** Carry on where this tab left off, or else with the latest picture. */
  async restore() {
    await this.#refresh();
    const { pictures, works: results } = this.#gallery;
    const saved = JSON.parse(sessionStorage.getItem(SAVED));
    const own = pictures.find(({ id }) => id === saved?.picture);
    const picture = own ?? pictures.at(-1);
    if (!picture) return this.#render();
    const result = results.findLast((each) =>
      own ? each.id === saved.result : each.picture === picture.id,
    );
    this.#showPicture(picture);
    if (result) await this.#recall(result.id);
    if (own && (saved.running || !result)) this.#run(saved.request);
    else if (!result) this.#run({});
  }

  /** Settings carry over to a new picture, but for those that point at parts of the old one. */
  open(picture) {
    const { focus, ...settings } = this.#request.settings;
    this.#showPicture(picture);
    this.#run({ settings: focus === "none" ? { ...settings, focus } : settings, strokes: [] });
  }

  progress({ scene, psnr, fraction = 0, queued }) {
    if (queued) tell("Waiting for the run in another tab.");
    if (scene) {
      if (this.#queued) tell("");
      this.timeline.show(scene, psnr);
    }
    this.#queued = queued;
    this.timeline.progress(fraction);
  }

  finished({ work: result, scene }) {
    this.#kept = { result, scene };
    this.#showKept();
    if (result.notes.length || this.#queued) tell(result.notes.join("\n"));
    byId("announcement").textContent =
      `Finished: ${counted(result.count, "shape")}, ${result.psnr.toFixed(2)} dB`;
    reporting(() => this.#refresh())();
  }

  failed(error) {
    this.#showKept();
    tell(error.message, "error");
  }

  #run(changes) {
    const { settings, strokes } = this.#request;
    this.#request = { settings, strokes, ...changes };
    this.#running = true;
    this.#action++;
    this.runner.start({ picture: this.#picture.id, ...this.#request });
    tell("");
    this.timeline.progress(0);
    this.#render();
  }

  #addMore() {
    const { id, settings, strokes, count } = this.#kept.result;
    const more = { ...settings, triangles: String(count + this.#extra) };
    // These were set for the smaller count, and could end the run before it has added any.
    delete more.target_psnr;
    delete more.iterations;
    this.#run({ settings: more, strokes, resume: id });
  }

  /** About half as many again, as a round number. */
  get #extra() {
    const count = this.#kept?.result.count ?? 0;
    return Math.min(Math.max(10, Number((count / 2).toPrecision(1))), this.mostShapes - count);
  }

  #cancel() {
    this.runner.cancel();
    if (this.#kept) this.#adopt(this.#kept.result);
    this.#showKept();
  }

  async #recall(id) {
    const result = this.#gallery.works.find((each) => each.id === id);
    const action = ++this.#action;
    const { scene } = (await api.messages(`works/${id}/shapes`).next()).value;
    if (action !== this.#action) return;
    this.runner.cancel();
    if (result.picture !== this.#picture.id) {
      this.#showPicture(this.#gallery.pictures.find((picture) => picture.id === result.picture));
    }
    this.#kept = { result, scene };
    this.#adopt(result);
    this.#showKept();
    tell("");
  }

  #adopt({ settings, strokes }) {
    this.#request = { settings, strokes };
  }

  #showPicture(picture) {
    this.#picture = picture;
    this.#kept = null;
    this.timeline.show(null);
    this.viewer.open(picture);
    byId("name").textContent = picture.name;
    byId("dimensions").textContent = picture.size.join(" × ");
    document.title = `${picture.name} · PSOlisa studio`;
  }

  #showKept() {
    this.#running = false;
    this.timeline.show(this.#kept?.scene ?? null, this.#kept?.result.psnr);
    this.timeline.rest();
    this.#render();
  }

  async #refresh() {
    this.#gallery = await api.get("gallery");
    this.results.show(this.#gallery.works);
    this.results.mark(!this.#running && this.#kept?.result.id);
  }

  #render() {
    const [picture, request, running] = [this.#picture, this.#request, this.#running];
    const result = this.#kept?.result;
    const hadFocus = document.activeElement === byId(running ? "more" : "stop");
    document.body.dataset.state = picture ? (running ? "drawing" : "done") : "empty";
    if (!picture) return;
    this.controls.show(request.settings, result);
    this.brush.show(request.strokes, picture.size);
    this.downloads.show(result, running);
    this.results.mark(!running && result?.id);
    const sought = /auto/.test(request.settings.focus ?? "auto") && !request.settings.classic;
    this.viewer.markFaces(sought ? (result?.faces ?? picture.faces) : []);
    byId("more-count").textContent = `Add ${this.#extra.toLocaleString("en")} more`;
    byId("more").disabled = !result || !this.#extra;
    if (hadFocus) byId(running ? "stop" : "more").focus(); // each takes the other's place
    sessionStorage.setItem(
      SAVED,
      JSON.stringify({ picture: picture.id, result: result?.id, request, running }),
    );
  }
}
