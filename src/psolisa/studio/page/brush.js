// Painting where detail should go, and mending a cut-out. brush.py makes a mask of the strokes.

import { byId, clamp, slide, toggle } from "./dom.js";
import { tell } from "./message.js";
import { ARROWS, drag, onStage } from "./viewer.js";

const SIDE = 1024;
const INKS = { "": "#ff3d7f", keep: "#00c853", remove: "#d50000" };
const HINTS = {
  "": "Paint where you want more detail.",
  keep: "Paint what the cut-out should keep.",
  remove: "Paint what the cut-out should lose.",
};

const [stage, canvas, sizer, job] = ["stage", "paint", "brush-size", "brush-job"].map(byId);
const eraser = byId("erase");

export class Brush {
  #picture = null;
  #strokes = [];
  #cleared = []; // the strokes that each Clear took away, for Undo
  #at = [0.5, 0.5];

  /** `changed` gets the strokes after each edit. */
  constructor(viewer, changed) {
    this.viewer = viewer;
    this.changed = changed;
    toggle(byId("brush"), (on) => {
      if (on && stage.classList.contains("cropping")) byId("crop-tool").click();
      stage.classList.toggle("brushing", on);
      eraser.ariaPressed = false;
      this.#moveWithinCrop(this.#at);
      if (on) stage.focus({ preventScroll: true });
      tell(on && !this.#strokes.length ? HINTS[job.value] : "");
    });
    job.onchange = () => {
      eraser.ariaPressed = false;
      this.#redraw();
      tell(HINTS[job.value]);
    };
    toggle(eraser, () => {});
    byId("undo").onclick = () =>
      changed(this.#strokes.length ? this.#strokes.slice(0, -1) : this.#cleared.pop());
    byId("clear").onclick = () => {
      this.#cleared.push(this.#strokes);
      eraser.ariaPressed = false; // nothing is left to erase
      changed([]);
    };
    byId("photo").addEventListener("load", () => this.#redraw());
    sizer.oninput = () => {
      slide(sizer);
      stage.style.setProperty("--brush-cursor", 2 * this.#radius);
    };
    sizer.oninput();

    const whileOn = (type, listener) =>
      stage.addEventListener(
        type,
        (event) => stage.classList.contains("brushing") && listener(event),
      );
    whileOn("pointermove", (event) => this.#follow(event));
    whileOn("pointerdown", (event) => this.#paint(event));
    whileOn("keydown", (event) => this.#press(event));
  }

  show(strokes, picture, cutsOut) {
    if (picture.id !== this.#picture) {
      this.#cleared = [];
      job.value = "";
      eraser.ariaPressed = false;
    } else if (strokes === this.#strokes && cutsOut === !job.hidden) return;
    job.hidden = !cutsOut;
    if (!cutsOut) job.value = "";
    this.#picture = picture.id;
    const [width, height] = picture.size;
    const scale = SIDE / Math.max(width, height);
    [canvas.width, canvas.height] = [width, height].map((side) => Math.ceil(side * scale));
    this.#strokes = strokes;
    this.#redraw();
    byId("clear").disabled = !strokes.length;
    byId("undo").disabled = !strokes.length && !this.#cleared.length;
  }

  /** For mending, the photo lies under the strokes, since the drawing lacks what was cut away. */
  #redraw() {
    const [context, photo] = [canvas.getContext("2d"), byId("photo")];
    context.clearRect(0, 0, canvas.width, canvas.height);
    for (const stroke of this.#strokes) {
      if (!stroke.mends || !job.hidden) draw(stroke, stroke.points);
    }
    if (!job.value || !photo.naturalWidth) return;
    context.globalCompositeOperation = "destination-over";
    context.drawImage(photo, 0, 0, canvas.width, canvas.height);
  }

  get #radius() {
    return sizer.value / 100;
  }

  #newStroke() {
    const erases = eraser.ariaPressed === "true";
    const stroke = { radius: this.#radius, erases, points: [] };
    return job.value && !erases ? { ...stroke, mends: job.value } : stroke;
  }

  #follow(event) {
    const [{ x, y, w, h }, [across, down]] = [this.viewer.whole, onStage(event)];
    this.#moveTo([(across - x) / w, (down - y) / h]);
  }

  #moveTo(point) {
    const { x, y, w, h } = this.viewer.whole;
    this.#at = point.map((share) => Number(clamp(share, -1, 2).toFixed(3)));
    byId("brush-cursor").style.left = `${x + w * point[0]}px`;
    byId("brush-cursor").style.top = `${y + h * point[1]}px`;
  }

  /** For the keyboard, whose brush must stay on the drawing. */
  #moveWithinCrop(point) {
    const { crop } = this.viewer;
    this.#moveTo(point.map((share, axis) => clamp(share, crop[axis], crop[axis] + crop[2 + axis])));
  }

  #paint(down) {
    const stroke = this.#newStroke();
    const extend = (event) => {
      this.#follow(event);
      const [x, y] = stroke.points.at(-1) ?? [Infinity, Infinity];
      if (Math.hypot(this.#at[0] - x, this.#at[1] - y) < stroke.radius / 5) return;
      stroke.points.push(this.#at);
      draw(stroke, stroke.points.slice(-2));
    };
    drag(stage, down, extend, () => this.changed([...this.#strokes, stroke]));
  }

  #press(event) {
    const way = ARROWS[event.key];
    if (way) {
      this.#moveWithinCrop(this.#at.map((share, axis) => share + 0.025 * way[axis]));
    } else if (event.key === "Enter" || event.key === " ") {
      this.changed([...this.#strokes, { ...this.#newStroke(), points: [this.#at] }]);
    } else return;
    event.preventDefault();
  }
}

function draw({ radius, erases, mends = "" }, points) {
  const context = canvas.getContext("2d");
  context.globalCompositeOperation = erases ? "destination-out" : "source-over";
  context.strokeStyle = INKS[mends];
  context.lineCap = context.lineJoin = "round";
  context.lineWidth = 2 * radius * SIDE;
  context.beginPath();
  // The nudge gives a single dab some length, without which it would not be drawn.
  for (const [x, y] of points) {
    context.lineTo(x * canvas.width, y * canvas.height);
    context.lineTo(x * canvas.width + 0.1, y * canvas.height);
  }
  context.stroke();
}
