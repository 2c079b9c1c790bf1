// The layout of scene/rows.py: eight numbers of geometry, red, green, blue, opacity and the kind.

export const COLUMNS = 13;

export const countOf = (scene) => scene.rows.length / COLUMNS;
