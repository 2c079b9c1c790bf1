// What is on the easel, and how each thing that the user does changes it.

import * as api from "./api.js";
import { Brush } from "./brush.js";
import { Controls } from "./controls.js";
import { byId, counted } from "./dom.js";
import { reporting, tell } from "./message.js";
import { Runner } from "./runner.js";
import { Sheet } from "./sheet.js";
import { Strip } from "./strip.js";
import { Takeaway } from "./takeaway.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";

const SAVED = "easel";

export class Studio {
  #gallery = { pictures: [], works: [] };
  #picture = null;
  /** What the controls show: settings, strokes, and perhaps a result to resume. */
  #order = { settings: {}, strokes: [] };
  /** The last result, with its scene. It comes back when a run fails. */
  #kept = null;
  #running = false;
  #queued = false;
  #turn = 0; // counts actions, so that a slow answer to an earlier one is dropped

  constructor(setup) {
    const sheet = new Sheet(setup.kinds);
    this.viewer = new Viewer(sheet);
    this.timeline = new Timeline(sheet);
    this.brush = new Brush(this.viewer, (strokes) => this.#run({ strokes }));
    this.controls = new Controls(setup.controls, (settings) => this.#run({ settings }));
    this.strip = new Strip(reporting((id) => this.#recall(id)));
    this.takeaway = new Takeaway(setup.downloads);
    this.runner = new Runner(this);
    this.mostShapes = setup.controls.find(({ name }) => name === "triangles").high;
    byId("more").onclick = () => this.#addMore();
    byId("stop").onclick = reporting(async () => (await this.runner.stop()) || this.#giveUp());
  }

  /** Carry on where this tab left off, or else with the latest picture. */
  async restore() {
    await this.#refresh();
    const { pictures, works } = this.#gallery;
    const saved = JSON.parse(sessionStorage.getItem(SAVED));
    const own = pictures.find(({ id }) => id === saved?.picture);
    const picture = own ?? pictures.at(-1);
    if (!picture) return this.#render();
    const work = works.findLast((each) =>
      own ? each.id === saved.work : each.picture === picture.id,
    );
    this.#mount(picture);
    if (work) await this.#recall(work.id);
    if (own && (saved.running || !work)) this.#run(saved.order);
    else if (!work) this.#run({});
  }

  /** Settings carry over to a new picture, but for those that point at parts of the old one. */
  open(picture) {
    const { focus, ...settings } = this.#order.settings;
    this.#mount(picture);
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

  finished({ work, scene }) {
    this.#kept = { work, scene };
    this.#settle();
    if (work.notes.length || this.#queued) tell(work.notes.join("\n"));
    byId("announcement").textContent =
      `Finished: ${counted(work.count, "shape")}, ${work.psnr.toFixed(2)} dB`;
    reporting(() => this.#refresh())();
  }

  failed(error) {
    this.#settle();
    tell(error.message, "error");
  }

  #run(changes) {
    const { settings, strokes } = this.#order;
    this.#order = { settings, strokes, ...changes };
    this.#running = true;
    this.#turn++;
    this.runner.start({ picture: this.#picture.id, ...this.#order });
    tell("");
    this.timeline.progress(0);
    this.#render();
  }

  #addMore() {
    const { id, settings, strokes, count } = this.#kept.work;
    const more = { ...settings, triangles: String(count + this.#extra) };
    // These were set for the smaller count, and could end the run before it has added any.
    delete more.target_psnr;
    delete more.iterations;
    this.#run({ settings: more, strokes, resume: id });
  }

  /** About half as many again, as a round number. */
  get #extra() {
    const count = this.#kept?.work.count ?? 0;
    return Math.min(Math.max(10, Number((count / 2).toPrecision(1))), this.mostShapes - count);
  }

  #giveUp() {
    this.runner.cancel();
    if (this.#kept) this.#adopt(this.#kept.work);
    this.#settle();
  }

  async #recall(id) {
    const work = this.#gallery.works.find((each) => each.id === id);
    const turn = ++this.#turn;
    const { scene } = (await api.frames(`works/${id}/shapes`).next()).value;
    if (turn !== this.#turn) return;
    this.runner.cancel();
    if (work.picture !== this.#picture.id) {
      this.#mount(this.#gallery.pictures.find((picture) => picture.id === work.picture));
    }
    this.#kept = { work, scene };
    this.#adopt(work);
    this.#settle();
    tell("");
  }

  #adopt({ settings, strokes }) {
    this.#order = { settings, strokes };
  }

  #mount(picture) {
    this.#picture = picture;
    this.#kept = null;
    this.timeline.show(null);
    this.viewer.open(picture);
    byId("name").textContent = picture.name;
    byId("dimensions").textContent = picture.size.join(" × ");
    document.title = `${picture.name} · PSOlisa studio`;
  }

  #settle() {
    this.#running = false;
    this.timeline.show(this.#kept?.scene ?? null, this.#kept?.work.psnr);
    this.timeline.rest();
    this.#render();
  }

  async #refresh() {
    this.#gallery = await api.get("gallery");
    this.strip.show(this.#gallery.works);
    this.strip.mark(!this.#running && this.#kept?.work.id);
  }

  #render() {
    const [picture, order, work, running] = [
      this.#picture,
      this.#order,
      this.#kept?.work,
      this.#running,
    ];
    const hadFocus = document.activeElement === byId(running ? "more" : "stop");
    document.body.dataset.state = picture ? (running ? "drawing" : "done") : "empty";
    if (!picture) return;
    this.controls.show(order.settings, work);
    this.brush.show(order.strokes, picture.size);
    this.takeaway.show(work, running);
    this.strip.mark(!running && work?.id);
    const sought = /auto/.test(order.settings.focus ?? "auto") && !order.settings.classic;
    this.viewer.markFaces(sought ? (work?.faces ?? picture.faces) : []);
    byId("more-count").textContent = `Add ${this.#extra.toLocaleString("en")} more`;
    byId("more").disabled = !work || !this.#extra;
    if (hadFocus) byId(running ? "stop" : "more").focus(); // each takes the other's place
    sessionStorage.setItem(
      SAVED,
      JSON.stringify({ picture: picture.id, work: work?.id, order, running }),
    );
  }
}
