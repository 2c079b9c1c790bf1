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
import { describe, ResultList } from "./results.js";
import { Runner } from "./runner.js";
import { Timeline } from "./timeline.js";
import { Viewer } from "./viewer.js";
import { inPageWords } from "./words.js";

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
  #runs = 0; // counted, so that a result chosen before the latest run does not replace it
  #lastTask = Promise.resolve();

  constructor(setup) {
    const drawing = new Drawing(setup.kinds);
    this.viewer = new Viewer(drawing);
    this.downloads = new Downloads(setup.downloads);
    this.timeline = new Timeline(drawing, (count) => this.downloads.limitTo(count));
    this.brush = new Brush(this.viewer, (strokes) => this.#run({ strokes }));
    this.cropper = new Cropper(this.viewer, (crop) => this.#crop(crop));
    this.comparison = new Comparison();
    this.controls = new Controls(setup, (settings) => this.#run({ settings }));
    this.results = new ResultList({
      chosen: (id) => this.#choose(id),
      compared: (id) => this.comparison.with(id) || tell("That result is of another picture."),
      deleted: (id) => this.#inTurn(() => this.#delete(id)),
    });
    this.runner = new Runner(this);
    this.mostShapes = setup.controls.find(({ name }) => name === "triangles").high;
    byId("more").onclick = () => this.#addMore();
    byId("stop").onclick = reporting(async () => (await this.runner.stop()) || this.#cancel());
    byId("delete").onclick = ({ detail: clicks }) => {
      const { id } = this.#kept.result;
      if (clicks < 2) this.#inTurn(() => this.#delete(id)); // Undo brings back only one
    };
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
    this.#lastTask = this.#lastTask.then(reporting(task));
    return this.#lastTask;
  }

  /**
   * Carry on where this tab left off, or else with the picture just opened, or the newest result.
   * The server also holds pictures whose results were deleted, and those must not be drawn again.
   */
  async #restore() {
    await this.#refresh();
    const { pictures, works: results, opened } = this.#gallery;
    const saved = JSON.parse(sessionStorage.getItem(SAVED));
    const pictureOf = (id) => pictures.find((each) => each.id === id);
    const ownResult = results.find(({ id }) => id === saved?.result);
    const goesOn =
      saved && (ownResult || saved.running || (!saved.result && saved.picture === opened));
    const own = goesOn && pictureOf(saved.picture);
    const picture = own || pictureOf(opened ?? results.at(-1)?.picture);
    if (!picture) return this.#render();
    const result = own ? ownResult : results.findLast((each) => each.picture === picture.id);
    this.#showPicture(picture);
    if (result) await this.#recall(result.id);
    if (own && (saved.running || !result)) this.#run(saved.request);
    else if (!result) this.#run({});
  }

  /** Settings carry over to a new picture, but for those that point at parts of the old one. */
  async #open({ work: result, note, ...picture }) {
    if (result) {
      await this.#refresh();
      await this.#recall(result.id);
      if (picture.missing) tell("To draw on this scene, drop the picture that it was made from.");
      return this.#warnIfUnsaved(result);
    }
    const { focus, crop, ...settings } = this.#request.settings;
    this.#showPicture(picture);
    if (["none", "subject"].includes(focus)) settings.focus = focus;
    this.#run({ settings, strokes: [] });
    if (note) tell(note);
  }

  progress({ scene, psnr, fraction = 0, queued }) {
    if (queued) tell("Waiting for the run in another tab.");
    if (scene) {
      if (this.#queued) tell("");
      this.#showScene(scene, psnr);
    }
    this.#queued = queued;
    this.timeline.progress(fraction);
  }

  finished({ work: result, scene }) {
    this.#kept = { result, scene };
    this.#showKept();
    if (result.notes.length || this.#queued) tell(inPageWords(result.notes.join("\n")));
    byId("announcement").textContent = `Finished: ${describe(result)}`;
    this.#inTurn(async () => {
      await this.#refresh();
      this.#warnIfUnsaved(result);
    });
  }

  failed(error) {
    const before = sessionStorage.getItem(SAVED);
    this.#showKept();
    // Firefox cuts the connection as a reload begins, and that run should start again.
    if (error instanceof api.Disconnected) sessionStorage.setItem(SAVED, before);
    tell(inPageWords(error.message), "error");
  }

  #run(changes) {
    const { settings, strokes } = this.#request;
    this.#request = { settings, strokes, ...changes };
    this.#running = true;
    this.#runs++;
    this.runner.start({ picture: this.#picture.id, ...this.#request });
    tell("");
    this.timeline.progress(0);
    this.#render();
  }

  #crop(crop) {
    const { crop: _, ...settings } = this.#request.settings;
    this.#run({ settings: crop ? { ...settings, crop } : settings });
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
    const { count = 0, complete } = this.#kept?.result ?? {};
    if (complete || count >= this.mostShapes) return 0;
    return Math.min(Math.max(10, Number((count / 2).toPrecision(1))), this.mostShapes - count);
  }

  #cancel() {
    this.runner.cancel();
    if (this.#kept) this.#adopt(this.#kept.result);
    this.#showKept();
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
    this.results.show(this.#gallery.works);
    this.results.mark(!this.#running && this.#kept?.result.id);
    if (this.#picture) this.comparison.show(this.#picture, this.#gallery.works);
    byId("folder").textContent = this.#gallery.folder;
  }

  #render() {
    const [picture, request, running] = [this.#picture, this.#request, this.#running];
    const result = this.#kept?.result;
    const hadFocus = document.activeElement === byId(running ? "more" : "stop");
    document.body.dataset.state = picture ? (running ? "drawing" : "done") : "empty";
    if (!picture) {
      byId("name").textContent = byId("dimensions").textContent = "";
      return sessionStorage.removeItem(SAVED);
    }
    this.controls.show(request.settings, result);
    this.brush.show(request.strokes, picture, Boolean(request.settings.cut_out));
    this.downloads.show(this.#kept?.scene && result, running);
    this.results.mark(!running && result?.id);
    const sought =
      /auto|subject/.test(request.settings.focus ?? "auto") && !request.settings.classic;
    this.viewer.markFaces(sought ? (result?.faces ?? picture.faces) : []);
    byId("more-count").textContent = this.#extra
      ? `Add ${this.#extra.toLocaleString("en")} more`
      : "Add more";
    byId("more").disabled = !this.#kept?.scene || !this.#extra;
    byId("delete").disabled = !result || running;
    for (const id of ["options", "brush", "crop-tool"]) byId(id).disabled = picture.missing;
    byId("more").hidden = picture.missing;
    byId("add-picture").hidden = !picture.missing;
    if (hadFocus) byId(running ? "stop" : "more").focus(); // each takes the other's place
    sessionStorage.setItem(
      SAVED,
      JSON.stringify({ picture: picture.id, result: result?.id, request, running }),
    );
  }
}
