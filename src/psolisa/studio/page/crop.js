// The crop's box and its handles. It is held in the picture's pixels, and applied on leaving.

import * as api from "./api.js";
import { byId, clamp, make, place, toggle } from "./dom.js";
import { reporting } from "./message.js";
import { ARROWS, drag } from "./viewer.js";

// Which end of each axis a handle moves: the low one, neither, or the high one.
const HANDLES = [-1, 0, 1].flatMap((x) => [-1, 0, 1].map((y) => [x, y])).filter(([x, y]) => x || y);
const SMALLEST = 0.03; // of the picture's short side
const KEY_STEP = 0.01; // of its long side

const [stage, frame, menu] = ["stage", "crop-box", "proportion"].map(byId);

export class Cropper {
  #picture = null;
  #box = null;
  #before = "";
  #ratio = 0;
  /** The crop and the proportion with which the tool was last left. */
  #left = {};

  /** `changed` gets the new crop as a setting. */
  constructor(viewer, changed) {
    this.viewer = viewer;
    toggle(byId("crop-tool"), (on) => {
      const hadFocus = document.activeElement.closest("#cropper, #crop-tools");
      stage.classList.toggle("cropping", on);
      if (on) this.#begin();
      viewer.showWhole(on);
      if (on) return frame.focus();
      if (hadFocus) stage.focus({ preventScroll: true });
      this.#left = { setting: this.#setting, proportion: menu.value };
      if (this.#setting !== this.#before) changed(this.#setting);
    });
    byId("crop-done").onclick = () => byId("crop-tool").click();
    menu.onchange = reporting(() => this.#fit(menu.value));
    byId("crop-reset").onclick = () => {
      [menu.value, this.#ratio] = ["", 0];
      this.#show([0, 0, ...this.#picture.size]);
    };
    for (const ends of HANDLES) {
      const handle = make("div", { onpointerdown: (down) => this.#drag(down, ends) });
      [handle.dataset.x, handle.dataset.y] = ends;
      frame.append(handle);
    }
    frame.onpointerdown = (down) => this.#drag(down, null);
    frame.onkeydown = (event) => this.#press(event);
  }

  open(picture) {
    this.cancel();
    this.#picture = picture;
    this.#left = {};
  }

  cancel() {
    if (!stage.classList.contains("cropping")) return;
    this.#before = this.#setting;
    byId("crop-tool").click();
  }

  get #setting() {
    const [x, y, right, bottom] = corners(this.#box).map(Math.round);
    const box = [x, y, right - x, bottom - y].join();
    return box === [0, 0, ...this.#picture.size].join() ? "" : box;
  }

  #begin() {
    if (stage.classList.contains("brushing")) byId("brush").click();
    this.#show(this.viewer.crop.map((share, at) => share * this.#picture.size[at % 2]));
    this.#before = this.#setting;
    menu.value = this.#left.setting === this.#setting ? this.#left.proportion : this.#proportion;
    this.#ratio = ratioOf(menu.value);
  }

  /** The one in the menu that the box has, to the nearest pixel. Results save only the box. */
  get #proportion() {
    if (!this.#setting) return "";
    const [, , width, height] = this.#box;
    const gap = (to) => Math.abs(width - height * ratioOf(to)) / (1 + ratioOf(to));
    const fitting = [...menu.options].map(({ value }) => value).filter((to) => to && gap(to) <= 1);
    return fitting.sort((one, other) => gap(one) - gap(other))[0] ?? "";
  }

  /** The server places a proportion, so that it keeps the faces as the command would. */
  async #fit(to) {
    this.#ratio = 0;
    if (!to) return;
    const box = await api.get(`pictures/${this.#picture.id}/crop?${new URLSearchParams({ to })}`);
    if (to !== menu.value) return; // another was chosen meanwhile
    this.#ratio = ratioOf(to);
    this.#show(box);
  }

  #show(box) {
    this.#box = box;
    place(
      frame,
      box.map((part, at) => part / this.#picture.size[at % 2]),
    );
    byId("crop-size").textContent = box.slice(2).map(Math.round).join(" × ");
  }

  #drag(down, ends) {
    down.stopPropagation();
    const [start, scale] = [this.#box, this.#picture.size[0] / this.viewer.whole.w];
    drag(down.currentTarget, down, (event) => {
      const by = [event.clientX - down.clientX, event.clientY - down.clientY].map((d) => d * scale);
      this.#show(ends ? this.#resized(start, ends, by) : this.#moved(start, by));
    });
  }

  #press(event) {
    const way = ARROWS[event.key];
    if (way) {
      const by = way.map(
        (sign) => sign * Math.max(1, Math.round(KEY_STEP * Math.max(...this.#picture.size))),
      );
      const ends = way.map(Math.abs);
      this.#show(event.shiftKey ? this.#resized(this.#box, ends, by) : this.#moved(this.#box, by));
    } else if (event.key === "Enter") byId("crop-tool").click();
    else if (event.key === "Escape") this.cancel();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  #moved([x, y, w, h], [across, down]) {
    const [width, height] = this.#picture.size;
    return [clamp(x + across, 0, width - w), clamp(y + down, 0, height - h), w, h];
  }

  /** On each axis the far end stays where it is, or the middle if the handle moves neither end. */
  #resized(box, ends, by) {
    const { size } = this.#picture;
    const least = Math.max(2, SMALLEST * Math.min(...size));
    const fixed = ends.map((end, axis) => box[axis] + (box[2 + axis] * (1 - end)) / 2);
    const room = ends.map((end, axis) => {
      if (!end) return size[axis];
      return end < 0 ? fixed[axis] : size[axis] - fixed[axis];
    });
    let sides = ends.map((end, axis) =>
      Math.min(Math.max(box[2 + axis] + end * by[axis], least), room[axis]),
    );
    if (this.#ratio) {
      const wanted = Math.max(ends[0] ? sides[0] : 0, ends[1] ? sides[1] * this.#ratio : 0);
      const width = Math.min(wanted, room[0], room[1] * this.#ratio);
      sides = [width, width / this.#ratio];
    }
    const corner = ends.map((end, axis) => fixed[axis] - (sides[axis] * (1 - end)) / 2);
    return this.#moved([...corner, ...sides], [0, 0]);
  }
}

const ratioOf = (to) => (to ? to.split(":").reduce((across, down) => across / down) : 0);
const corners = ([x, y, width, height]) => [x, y, x + width, y + height];
