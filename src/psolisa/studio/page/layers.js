// A scene's layers, as scene/packed.py sends them.

// The arrays of scene/shapes.py, in order, and how many numbers each has for a shape or a point.
const ARRAYS = {
  kinds: 1,
  counts: 1,
  points: 2,
  radii: 2,
  angles: 1,
  widths: 1,
  colours: 3,
  opacities: 1,
};

const GRADIENT = 10; // numbers: two points, and the colour at each

/** Each layer is how it combines, and the arrays of its shapes. Holes are not painted. */
export function unpack(heads, buffer) {
  const numbers = new Float32Array(buffer);
  let end = 0;
  const take = ([shapes, points]) =>
    Object.entries(ARRAYS).map(([name, width]) => {
      const start = end;
      end += width * (name === "points" ? points : shapes);
      return [name, numbers.subarray(start, end)];
    });
  return heads.map(({ tiled, multiply, shaded, shapes, holes }) => {
    const layer = { tiled, multiply, ...Object.fromEntries(take(shapes)) };
    take(holes);
    if (shaded) {
      layer.gradients = numbers.subarray(end, end + GRADIENT * shapes[0]);
      end += layer.gradients.length;
    }
    return layer;
  });
}

export const countOf = (scene) => scene.layers.reduce((sum, { kinds }) => sum + kinds.length, 0);
