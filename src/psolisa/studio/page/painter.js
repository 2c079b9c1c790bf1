// A worker that draws a scene's layers, so that no number of shapes can stall the page.

function box(context, { points: [x, y], radii: [u, v], degrees }) {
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

function oval(context, { points: [x, y], radii: [u, v], degrees }) {
  context.ellipse(x, y, Math.abs(u), Math.abs(v), (degrees * Math.PI) / 180, 0, 2 * Math.PI);
  context.fill();
}

function polygon(context, { points }) {
  for (let at = 0; at < points.length; at += 2) context.lineTo(points[at], points[at + 1]);
  context.fill();
}

function stroke(context, width) {
  context.strokeStyle = context.fillStyle;
  context.lineWidth = width;
  context.stroke();
}

function line(context, { points, width }) {
  context.moveTo(points[0], points[1]);
  for (let at = 2; at < points.length; at += 2) context.lineTo(points[at], points[at + 1]);
  stroke(context, width);
}

/** An arc for each inner point. Two arcs meet half-way between theirs. */
function curve(context, { points, width }) {
  context.moveTo(points[0], points[1]);
  for (let at = 2; at < points.length - 2; at += 2) {
    const [x, y, nextX, nextY] = points.subarray(at, at + 4);
    const share = at + 4 < points.length ? 0.5 : 1;
    context.quadraticCurveTo(x, y, x + share * (nextX - x), y + share * (nextY - y));
  }
  stroke(context, width);
}

const DRAW = {
  triangle: polygon,
  quad: polygon,
  polygon,
  rectangle: box,
  "rotated-rectangle": box,
  circle: oval,
  ellipse: oval,
  "rotated-ellipse": oval,
  line,
  curve,
};

let kinds;
let scene;
let canvases = [];

/** A blank canvas for the part of the picture between these shares of its sides. */
function canvasFor({ left, top, right, bottom, width, height }, background) {
  // A GPU would queue the work and hand it on to the page; this keeps it in the worker.
  const context = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  if (background) {
    context.fillStyle = background;
    context.fillRect(0, 0, width, height);
  }
  context.scale(width / (right - left) / scene.width, height / (bottom - top) / scene.height);
  context.translate(-left * scene.width, -top * scene.height);
  context.lineCap = context.lineJoin = "round";
  return { context, drawn: 0 };
}

const css = ([red, green, blue]) => `rgb(${255 * red} ${255 * green} ${255 * blue})`;

function fillOf(context, { colours, gradients }, at) {
  const [x1, y1, x2, y2, ...ends] = gradients?.subarray(10 * at, 10 * at + 10) ?? [];
  if (x1 === x2 && y1 === y2) return css(colours.subarray(3 * at, 3 * at + 3));
  const gradient = context.createLinearGradient(x1, y1, x2, y2);
  gradient.addColorStop(0, css(ends));
  gradient.addColorStop(1, css(ends.slice(3)));
  return gradient;
}

/** As one path, so that a side that two tiles share is no heavier. */
function paintOutline(context, { counts, points }, to) {
  context.beginPath();
  for (let at = 0, end = 0; at < Math.min(to, counts.length); at++) {
    const start = end;
    end += 2 * counts[at];
    context.moveTo(points[end - 2], points[end - 1]);
    for (let k = start; k < end; k += 2) context.lineTo(points[k], points[k + 1]);
  }
  [context.fillStyle, context.globalAlpha] = [scene.outline.colour, 1];
  stroke(context, scene.outline.width);
}

/** Those of a layer's shapes that lie between two depths in it. */
function paintShapes(context, layer, from, to) {
  for (let at = 0, end = 0; at < Math.min(to, layer.kinds.length); at++) {
    const start = end;
    end += 2 * layer.counts[at];
    if (at < from) continue;
    context.fillStyle = fillOf(context, layer, at);
    context.globalAlpha = layer.opacities[at];
    context.beginPath();
    DRAW[kinds[layer.kinds[at]]](context, {
      points: layer.points.subarray(start, end),
      radii: layer.radii.subarray(2 * at, 2 * at + 2),
      degrees: layer.angles[at],
      width: layer.widths[at],
    });
  }
}

/** A pen's strokes cover each other, and then together tint what is under them. */
function multiply(context, region, layer, count) {
  const marks = canvasFor(region).context;
  paintShapes(marks, layer, 0, count);
  context.save();
  context.resetTransform();
  context.globalAlpha = 1;
  context.globalCompositeOperation = "multiply";
  context.drawImage(marks.canvas, 0, 0);
  context.restore();
}

/** A replay only adds shapes, so what is drawn is kept, unless its layers are drawn as wholes. */
function paint(region, place, count) {
  const key = JSON.stringify(region);
  const drawn = canvases[place]?.key === key ? canvases[place].drawn : Infinity;
  const whole = scene.layers.some((layer) => layer.tiled || layer.multiply);
  if (drawn > count || (whole && drawn < count)) {
    canvases[place] = { key, ...canvasFor(region, scene.background) };
  }
  const canvas = canvases[place];
  let below = 0;
  for (const layer of scene.layers) {
    if (!layer.multiply) {
      // Tiles are drawn over copies of themselves, or the background would show between them.
      for (let coat = 0; coat <= (layer.tiled ? scene.undercoats : 0); coat++) {
        paintShapes(canvas.context, layer, canvas.drawn - below, count - below);
      }
      if (layer.tiled && scene.outline && canvas.drawn < count) {
        paintOutline(canvas.context, layer, count - below);
      }
    } else if (canvas.drawn < count) multiply(canvas.context, region, layer, count - below);
    below += layer.kinds.length;
  }
  canvas.drawn = count;
  return createImageBitmap(canvas.context.canvas);
}

self.onmessage = async ({ data }) => {
  if (data.scene) [kinds, scene, canvases] = [data.kinds, data.scene, []];
  const bitmaps = await Promise.all(
    data.regions.map((region, place) => paint(region, place, data.count)),
  );
  postMessage(bitmaps, bitmaps);
};
