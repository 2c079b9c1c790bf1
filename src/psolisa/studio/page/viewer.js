// Where the picture lies on the stage: zoom, pan, the wipe and the marks on faces.

import { byId, clamp, counted, make, place, toggle } from "./dom.js";

const MAX_ZOOM = 32;
const STEP = Math.SQRT2;
const TOOLS_HEIGHT = 60;
const UNCROPPED = [0, 0, 1, 1];
const WHOLE = { left: 0, top: 0, right: 1, bottom: 1 };

export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const stage = byId("stage");

export class Viewer {
  #size = [1, 1];
  #zoom = 1;
  #wipe = 0.5;
  #seen = WHOLE;
  #showsWhole = false;
  /** The box on the stage, in pixels, of what is shown of the picture. */
  box = { x: 0, y: 0, w: 1, h: 1 };
  /** That of the whole picture, which under a crop is larger. */
  whole = this.box;
  /** The part that is drawn, as shares of the picture. */
  crop = UNCROPPED;

  constructor(drawing) {
    this.drawing = drawing;
    new ResizeObserver(() => this.#place()).observe(stage);
    this.#listenForZoom();
    this.#listenForWipe();
    toggle(byId("show-faces"), (on) => stage.classList.toggle("facing", on));
  }

  open(picture) {
    this.#size = picture.size;
    this.crop = UNCROPPED;
    if (!picture.missing)
      byId("photo").src = byId("uncropped").src = `pictures/${picture.id}/preview`;
    this.zoomBy(0);
  }

  cropTo(crop) {
    if (crop.join() === this.crop.join()) return;
    this.crop = crop;
    this.zoomBy(0);
  }

  showWhole(whole) {
    this.#showsWhole = whole;
    this.zoomBy(0);
  }

  markFaces(faces) {
    const [width, height] = this.#size;
    const marks = faces.map(([x, y, w, h]) => {
      const mark = make("div");
      place(mark, [x / width, y / height, w / width, h / height]);
      return mark;
    });
    byId("faces").replaceChildren(...marks);
    byId("show-faces").hidden = !faces.length;
    byId("face-count").textContent = counted(faces.length, "face");
  }

  /** The point at x and y on the stage stays where it is. */
  zoomBy(factor, x = stage.clientWidth / 2, y = stage.clientHeight / 2) {
    const zoom = clamp(this.#zoom * factor, 1, MAX_ZOOM);
    const grown = zoom / this.#zoom;
    this.#zoom = zoom < 1.01 ? 1 : zoom;
    this.box.x = x - (x - this.box.x) * grown;
    this.box.y = y - (y - this.box.y) * grown;
    this.#place();
  }

  #panBy(across, down) {
    this.box.x += across;
    this.box.y += down;
    this.#place();
  }

  #place() {
    const crop = this.#showsWhole ? UNCROPPED : this.crop;
    const size = this.#size.map((side, axis) => side * crop[2 + axis]);
    document.documentElement.style.setProperty("--aspect", size[0] / size[1]);
    const { clientWidth: width, clientHeight: height } = stage;
    if (!width || !height) return;
    const margin = Math.min(24, width / 32);
    const room = [width - 2 * margin, Math.max(40, height - margin - TOOLS_HEIGHT)];
    const fit = Math.min(room[0] / size[0], room[1] / size[1]);
    const [w, h] = size.map((side) => Math.max(1, Math.round(side * fit * this.#zoom)));
    // A side that fits is centred. One that does not can be moved until its end shows.
    const settle = (at, spare) =>
      Math.round(margin + (spare >= 0 ? spare / 2 : clamp(at - margin, spare, 0)));
    const [x, y] = [settle(this.box.x, room[0] - w), settle(this.box.y, room[1] - h)];
    this.box = { x, y, w, h };
    const [across, down] = [w / crop[2], h / crop[3]];
    this.whole = { x: x - crop[0] * across, y: y - crop[1] * down, w: across, h: down };
    for (const name in this.box) {
      stage.style.setProperty(`--${name}`, `${this.box[name]}px`);
      stage.style.setProperty(`--whole-${name}`, `${this.whole[name]}px`);
    }
    stage.classList.toggle("zoomed", this.#zoom > 1);
    byId("fit").textContent = this.#zoom > 1 ? `${Number(this.#zoom.toFixed(1))}×` : "Fit";

    const [left, right] = [-x, width - x].map((edge) => clamp(edge / w, 0, 1));
    const [top, bottom] = [-y, height - y].map((edge) => clamp(edge / h, 0, 1));
    this.#seen = { left, top, right, bottom };
    const dots = (length) => Math.max(1, Math.round(length * devicePixelRatio));
    const regions = [{ ...WHOLE, width: dots(size[0] * fit), height: dots(size[1] * fit) }];
    if (this.#zoom > 1) {
      regions.push({
        ...this.#seen,
        width: dots((right - left) * w),
        height: dots((bottom - top) * h),
      });
    }
    this.drawing.update({ regions });
    this.#wipeTo(this.#wipe);
  }

  #listenForZoom() {
    byId("zoom-in").onclick = () => this.zoomBy(STEP);
    byId("zoom-out").onclick = () => this.zoomBy(1 / STEP);
    byId("fit").onclick = () => this.zoomBy(0);
    const onWheel = (event) => {
      event.preventDefault();
      const rate = event.ctrlKey ? 0.01 : 0.002; // a pinch on a trackpad comes as Ctrl and the wheel
      this.zoomBy(Math.exp(-clamp(rate * event.deltaY, -0.4, 0.4)), ...onStage(event));
    };
    stage.addEventListener("wheel", onWheel, { passive: false });

    const brushing = () => stage.classList.contains("brushing");
    stage.addEventListener("dblclick", (event) => {
      if (!brushing()) this.zoomBy(this.#zoom > 1 ? 0 : 4, ...onStage(event));
    });
    stage.addEventListener("pointerdown", (down) => {
      if (brushing()) return;
      let last = down;
      drag(stage, down, (event) => {
        this.#panBy(event.clientX - last.clientX, event.clientY - last.clientY);
        last = event;
      });
    });
    stage.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key] || brushing()) return;
      event.preventDefault();
      this.#panBy(...ARROWS[event.key].map((way) => -60 * way));
    });
  }

  #listenForWipe() {
    const wipe = byId("wipe");
    wipe.onpointerdown = (down) => {
      down.stopPropagation();
      drag(wipe, down, (event) => {
        const { left, right } = this.#seen;
        this.#wipeTo(((onStage(event)[0] - this.box.x) / this.box.w - left) / (right - left));
      });
    };
    wipe.onkeydown = (event) => {
      const [across, down] = ARROWS[event.key] ?? [0, 0];
      const step = { Home: -1, End: 1 }[event.key] ?? 0.05 * (across - down);
      if (!step) return;
      event.preventDefault();
      event.stopPropagation();
      this.#wipeTo(this.#wipe + step);
    };
  }

  /** The share is of what can be seen, so that no zoom takes the handle out of reach. */
  #wipeTo(share) {
    const { left, right } = this.#seen;
    this.#wipe = clamp(share, 0, 1);
    stage.style.setProperty(
      "--wipe",
      `${this.box.x + this.box.w * (left + this.#wipe * (right - left))}px`,
    );
    byId("wipe").ariaValueNow = Math.round(100 * this.#wipe);
  }
}

export function onStage(event) {
  const { left, top } = stage.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** Follow the pointer that went `down`, until it lifts. */
export function drag(element, down, moved, ended) {
  if (down.button !== 0 || !down.isPrimary) return;
  element.setPointerCapture(down.pointerId);
  moved(down);
  element.onpointermove = (event) => event.isPrimary && moved(event);
  element.onlostpointercapture = () => {
    element.onpointermove = element.onlostpointercapture = null;
    ended?.();
  };
}
