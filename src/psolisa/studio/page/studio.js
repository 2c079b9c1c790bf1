// The page's state, and how each thing that the user does changes it.

import * as api from "./api.js";
import { Brush } from "./brush.js";
import { Comparison } from "./compare.js";
import { Controls } from "./controls.js";
import { Cropper } from "./crop.js";
import { byId } from "./dom.js";
import { Downloads } from "./downloads.js";
import { Drawing } from "./drawing.js";
import { reporting, tell } from "./message.js";
import { differences } from "./refusals.js";
import { describe, ResultList } from "./results.js";
import { RunButtons } from "./run-buttons.js";
import { Runner } from "./runner.js";
import * as starting from "./starting.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";
import { inPageWords } from "./words.js";

export class Studio {
  #gallery = { pictures: [], works: [] };
  #picture = null;
  /** What the controls show: settings, strokes, and perhaps a result to resume. */
  #request = { settings: {}, strokes: [] };
  /** The last result, with its scene. It comes back when a run fails. */
  #kept = null;
  #running = false;
  #queued = false;
  #runs = 0; // counted, so that a result chosen before the latest run does not replace it
  #lastTask = Promise.resolve();

  constructor(setup) {
    const drawing = new Drawing(setup.kinds);
    this.viewer = new Viewer(drawing);
    this.downloads = new Downloads(setup);
    this.timeline = new Timeline(drawing, (count) => this.downloads.limitTo(count));
    this.brush = new Brush(this.viewer, (strokes) => this.#run({ strokes }));
    this.cropper = new Cropper(this.viewer, (crop) => this.#crop(crop));
    this.comparison = new Comparison();
    this.controls = new Controls(setup, (settings, note) => this.#run({ settings }, note));
    this.results = new ResultList({
      chosen: (id) => this.#choose(id),
      compared: (id) => this.comparison.with(id) || tell("That result is of another picture."),
      deleted: (id) => this.#inTurn(() => this.#delete(id)),
      restored: (id) => this.#inTurn(() => this.#bringBack(id)),
    });
    this.runner = new Runner(this);
    this.buttons = new RunButtons(setup.controls.find(({ name }) => name === "triangles").high, {
      draw: () => this.#run({}),
      add: (extra) => this.#run(starting.forMore(this.#kept.result, extra)),
      stop: reporting(async () => (await this.runner.stop()) || this.#cancel()),
      remove: () => this.results.listener.deleted(this.#kept.result.id),
    });
    addEventListener("focus", () => this.#inTurn(() => this.#catchUp()));
  }

  /** The result on the stage, if it is a scene that has no picture yet. */
  get loneScene() {
    return (this.#picture?.missing && this.#kept?.result.id) || "";
  }

  restore() {
    return this.#inTurn(() => this.#restore());
  }

  open(opened) {
    return this.#inTurn(() => this.#open(opened));
  }

  /** Whatever reads or changes the gallery waits its turn, so none acts on an outdated list. */
  #inTurn(task) {
    const failed = async (error) => {
      tell(error.message, "error");
      await this.#catchUp(); // another tab may be the cause
    };
    this.#lastTask = this.#lastTask.then(task).catch(reporting(failed));
    return this.#lastTask;
  }

  async #restore() {
    await this.#refresh();
    const { picture, result, request } = starting.forTab(this.#gallery);
    if (!picture) return this.#render();
    this.#showPicture(picture);
    if (result) await this.#recall(result.id);
    if (request) this.#run(request);
  }

  /** Another tab may have changed the results. A studio that has closed is reported on next use. */
  async #catchUp() {
    const kept = this.#kept;
    await this.#refresh().catch(() => {});
    const { works: results } = this.#gallery;
    if (!kept || kept !== this.#kept || results.some(({ id }) => id === kept.result.id)) return;
    if (this.#running) return;
    if (results.length) await this.#recall(results.at(-1).id);
    else this.#dropKept();
    tell("The result that was here has been deleted or replaced in another tab.");
  }

  async #open({ work: result, note, ...picture }) {
    if (result) {
      await this.#refresh();
      await this.#recall(result.id);
      if (picture.missing) tell("To draw on this scene, drop the picture that it was made from.");
      return this.#warnIfUnsaved(result);
    }
    const { settings, note: change } = starting.forPicture(picture, this.#request.settings);
    this.#showPicture(picture);
    this.controls.startFrom(settings);
    this.#run({ settings, strokes: [] }, note ?? change);
  }

  progress({ scene, psnr, fraction = 0, queued }, { settings }) {
    if (queued) tell("Waiting for the run in another tab.");
    if (scene) {
      if (this.#queued) tell("");
      this.controls.refusals.accept(settings);
      this.#showScene(scene, psnr);
    }
    this.#queued = queued;
    this.timeline.progress(fraction);
  }

  finished({ work: result, scene }) {
    this.#kept = { result, scene };
    this.controls.refusals.accept(result.settings);
    this.#showKept();
    if (result.notes.length || this.#queued) tell(inPageWords(result.notes.join("\n")));
    byId("announcement").textContent = `Finished: ${describe(result)}`;
    this.#inTurn(async () => {
      await this.#refresh();
      this.#warnIfUnsaved(result);
    });
  }

  failed(error) {
    const [before, cutOff] = [starting.remembered(), error instanceof api.Disconnected];
    const settings = !cutOff && this.controls.refuse(error.message);
    if (settings) this.#request = { ...this.#request, settings };
    const drawn = this.#kept?.result.settings;
    // Earlier changes that were good may not have been drawn yet.
    if (settings && (!drawn || differences(settings, drawn).length)) this.#run({});
    else this.#showKept();
    // Firefox cuts the connection as a reload begins, and that run should start again.
    if (cutOff) starting.remember(before);
    else this.#inTurn(() => this.#catchUp());
    tell(inPageWords(error.message), "error");
  }

  #run(changes, note = "") {
    const { settings, strokes } = this.#request;
    this.#request = { settings, strokes, ...changes };
    this.#running = true;
    this.#runs++;
    this.runner.start({ picture: this.#picture.id, ...this.#request });
    tell(note);
    this.timeline.progress(0);
    this.#render();
  }

  #crop(crop) {
    const { crop: _, ...settings } = this.#request.settings;
    this.#run({ settings: crop ? { ...settings, crop } : settings });
  }

  #cancel() {
    this.runner.cancel();
    if (this.#kept) this.#adopt(this.#kept.result);
    this.#showKept();
    tell(this.#kept ? "" : "Stopped before the first shape. Press Draw, or change a setting.");
  }

  #choose(id) {
    const runs = this.#runs;
    this.#inTurn(() => this.#recall(id, runs));
  }

  /** Returns what is wrong with its files, having told the user. It may have no scene. */
  async #recall(id, runs = this.#runs) {
    const result = this.#gallery.works.find((each) => each.id === id);
    if (!result) return;
    const { scene, problems } = (await api.messages(`works/${id}/shapes`).next()).value;
    if (runs !== this.#runs) return;
    this.runner.cancel();
    this.cropper.cancel();
    if (result.picture !== this.#picture?.id) {
      this.#showPicture(this.#gallery.pictures.find((picture) => picture.id === result.picture));
    }
    this.#kept = { result, scene };
    this.#adopt(result);
    this.#showKept();
    tell(problems.join("\n"), problems.length ? "error" : "note");
    return problems;
  }

  /** If it was on the stage, the one before it takes its place. */
  async #delete(id) {
    const place = this.#gallery.works.findIndex((each) => each.id === id);
    if (place < 0) return;
    await api.post(`works/${id}/delete`);
    await this.#refresh();
    const next = this.#gallery.works[Math.max(0, place - 1)];
    const lines = ["The result is deleted."];
    try {
      if (next && id === this.#kept?.result.id && !this.#running) {
        lines.push(...((await this.#recall(next.id)) ?? []));
      }
    } finally {
      if (id === this.#kept?.result.id) this.#dropKept();
    }
    tell(lines.join("\n"), "note", () => this.#inTurn(() => this.#bringBack(id)));
  }

  #dropKept() {
    this.#kept = null;
    if (!this.#running && !this.#gallery.works.length) this.#picture = null;
    this.#render();
  }

  async #bringBack(id) {
    await api.post(`works/${id}/restore`);
    await this.#refresh();
    await this.#recall(id);
  }

  #warnIfUnsaved({ saved }) {
    const { problem } = this.#gallery;
    if (!saved && problem) tell(`This result is not saved: ${problem}`, "error");
  }

  #adopt({ settings, strokes }) {
    this.#request = { settings, strokes };
    this.controls.startFrom(settings);
  }

  #showPicture(picture) {
    this.#picture = picture;
    this.#kept = null;
    this.timeline.show(null);
    this.cropper.open(picture);
    this.viewer.open(picture);
    this.comparison.show(picture, this.#gallery.works);
    byId("name").textContent = picture.name;
    byId("dimensions").textContent = picture.size.join(" × ");
    document.title = `${picture.name} · PSOlisa studio`;
  }

  #showScene(scene, psnr, id) {
    if (scene) this.viewer.cropTo(scene.crop);
    this.timeline.show(scene, psnr, id);
  }

  #showKept() {
    this.#running = false;
    const { scene = null, result } = this.#kept ?? {};
    this.#showScene(scene, scene && result.psnr, result?.id);
    this.timeline.rest();
    this.#render();
  }

  async #refresh() {
    this.#gallery = await api.get("gallery");
    await this.results.released;
    this.results.show(this.#gallery.works, this.#gallery.deleted);
    this.results.mark(!this.#running && this.#kept?.result.id);
    if (this.#picture) this.comparison.show(this.#picture, this.#gallery.works);
    byId("folder").textContent = this.#gallery.folder;
  }

  #render() {
    const [picture, request, running] = [this.#picture, this.#request, this.#running];
    const result = this.#kept?.result;
    document.body.dataset.state = picture ? (running ? "drawing" : "done") : "empty";
    if (!picture) {
      byId("name").textContent = byId("dimensions").textContent = "";
      return starting.remember(null);
    }
    this.controls.show(request.settings, result);
    this.brush.show(request.strokes, picture, Boolean(request.settings.cut_out));
    this.downloads.show(this.#kept?.scene && result, running);
    this.results.mark(!running && result?.id);
    const sought =
      /auto|subject/.test(request.settings.focus ?? "auto") && !request.settings.classic;
    this.viewer.markFaces(sought ? (result?.faces ?? picture.faces) : []);
    this.buttons.show(picture, this.#kept, running);
    byId("stage").classList.toggle("undrawn", !running && !this.#kept?.scene);
    for (const id of ["options", "brush", "crop-tool"]) byId(id).disabled = picture.missing;
    starting.remember({ picture: picture.id, result: result?.id, request, running });
  }
}
