// What a reloaded tab, a new picture and Add more each start from.

const SAVED = "workspace";

/** What a reload should carry on with, or null for nothing. */
export function remember(state) {
  if (state) sessionStorage.setItem(SAVED, JSON.stringify(state));
  else sessionStorage.removeItem(SAVED);
}

export const remembered = () => JSON.parse(sessionStorage.getItem(SAVED));

/**
 * Carry on where this tab left off, or else with the picture just opened, or the newest result.
 * The server also holds pictures whose results were deleted, and those must not be drawn again.
 * Returns a `picture`, a `result` and a `request` to run. Any may be missing.
 */
export function forTab({ pictures, works: results, opened }) {
  const saved = remembered();
  const pictureOf = (id) => pictures.find((each) => each.id === id);
  const ownResult = results.find(({ id }) => id === saved?.result);
  const goesOn =
    saved && (ownResult || saved.running || (!saved.result && saved.picture === opened));
  const own = goesOn && pictureOf(saved.picture);
  if (own) {
    const request = (saved.running || !ownResult) && saved.request;
    return { picture: own, result: ownResult, request };
  }
  const picture = pictureOf(opened ?? results.at(-1)?.picture);
  const result = results.findLast((each) => each.picture === picture?.id);
  return { picture, result, request: !result && {} };
}

/** Settings carry over, but for those that point at parts of the old picture or fill a cut-out. */
export function forPicture({ transparent }, { focus, crop: _, ...settings }) {
  if (["none", "subject"].includes(focus)) settings.focus = focus;
  if (!transparent || !settings.background?.startsWith("#")) return { settings, note: "" };
  delete settings.background;
  return { settings, note: "This picture has clear parts, so Background is back to Auto." };
}

export function forMore({ id, settings, strokes, count }, extra) {
  const more = { ...settings, triangles: String(count + extra) };
  // These were set for the smaller count, and could end the run before it has added any.
  delete more.target_psnr;
  delete more.iterations;
  return { settings: more, strokes, resume: id };
}
