// A worker that draws the rows of scene/rows.py, so that no number of shapes can stall the page.

import { COLUMNS } from "./rows.js";

function box(context, [x, y, u, v, degrees]) {
  const [cos, sin] = [Math.cos, Math.sin].map((ratio) => ratio((degrees * Math.PI) / 180));
  for (const [along, across] of [
    [u, v],
    [-u, v],
    [-u, -v],
    [u, -v],
  ]) {
    context.lineTo(x + along * cos - across * sin, y + along * sin + across * cos);
  }
  context.fill();
}

function oval(context, [x, y, u, v, degrees]) {
  context.ellipse(x, y, Math.abs(u), Math.abs(v), (degrees * Math.PI) / 180, 0, 2 * Math.PI);
  context.fill();
}

const polygon = (corners) => (context, row) => {
  for (let at = 0; at < 2 * corners; at += 2) context.lineTo(row[at], row[at + 1]);
  context.fill();
};

const stroke =
  (bent) =>
  (context, [x0, y0, x1, y1, bendX, bendY, width]) => {
    context.moveTo(x0, y0);
    if (bent) context.quadraticCurveTo(bendX, bendY, x1, y1);
    else context.lineTo(x1, y1);
    context.strokeStyle = context.fillStyle;
    context.lineWidth = width;
    context.stroke();
  };

const DRAW = {
  triangle: polygon(3),
  quad: polygon(4),
  rectangle: box,
  "rotated-rectangle": box,
  circle: oval,
  ellipse: oval,
  "rotated-ellipse": oval,
  line: stroke(false),
  curve: stroke(true),
};

let kinds;
let scene;
let layers = [];

/** A blank canvas for the part of the picture between these shares of its sides. */
function layerFor({ left, top, right, bottom, width, height }) {
  // A GPU would queue the work and hand it on to the page; this keeps it in the worker.
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (scene.background) {
    context.fillStyle = scene.background;
    context.fillRect(0, 0, width, height);
  }
  context.scale(width / (right - left) / scene.width, height / (bottom - top) / scene.height);
  context.translate(-left * scene.width, -top * scene.height);
  context.lineCap = context.lineJoin = "round";
  return { context, drawn: 0 };
}

function paintShape(context, depth) {
  const row = scene.rows.subarray(depth * COLUMNS, (depth + 1) * COLUMNS);
  context.fillStyle = `rgb(${255 * row[8]} ${255 * row[9]} ${255 * row[10]})`;
  context.globalAlpha = row[11];
  context.beginPath();
  DRAW[kinds[row[12]]](context, row);
}

/** A replay only adds shapes, so what is drawn is kept, unless it would leave seams. */
function paint(region, place, count) {
  const key = JSON.stringify(region);
  const drawn = layers[place]?.key === key ? layers[place].drawn : Infinity;
  if (drawn > count || (scene.undercoats && drawn < count)) {
    layers[place] = { key, ...layerFor(region) };
  }
  const layer = layers[place];
  // A mesh is drawn over copies of itself, or the background would show between its facets.
  for (let coat = 0; coat <= scene.undercoats; coat++) {
    for (let depth = layer.drawn; depth < count; depth++) paintShape(layer.context, depth);
  }
  layer.drawn = count;
  return createImageBitmap(layer.context.canvas);
}

self.onmessage = async ({ data }) => {
  if (data.scene) [kinds, scene, layers] = [data.kinds, data.scene, []];
  const bitmaps = await Promise.all(
    data.regions.map((region, place) => paint(region, place, data.count)),
  );
  postMessage(bitmaps, bitmaps);
};
