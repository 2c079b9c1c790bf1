// Talking to routes.py. Addresses are relative, so each carries the page's token.

import { unpack } from "./layers.js";

export class Disconnected extends Error {
  message = "The studio is not answering. Is `psolisa studio` still running?";
}

async function ask(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Disconnected();
  });
  if (!response.ok) throw new Error(await response.text());
  if (response.headers.get("content-type") === "application/problem+json") {
    throw new Error((await response.json()).detail);
  }
  return response;
}

export const get = async (path) => (await ask(path)).json();
export const post = async (path, body) => (await ask(path, { method: "POST", body })).json();
export const file = async (path) => (await ask(path)).blob();

/** The messages of messages.py, each as soon as it is whole. */
export async function* messages(path, options) {
  const reader = (await ask(`${path}?layers`, options)).body.getReader();
  let chunk = new Uint8Array();

  async function take(length) {
    const bytes = new Uint8Array(length);
    for (let filled = 0; filled < length; ) {
      if (!chunk.length) chunk = (await reader.read().catch(() => ({}))).value;
      if (!chunk) throw new Disconnected();
      const part = chunk.subarray(0, length - filled);
      bytes.set(part, filled);
      filled += part.length;
      chunk = chunk.subarray(part.length);
    }
    return bytes.buffer;
  }

  while (true) {
    const [headLength, shapesLength] = new Uint32Array(await take(8));
    const message = JSON.parse(new TextDecoder().decode(await take(headLength)));
    if (message.error) throw new Error(message.error);
    if (message.scene)
      message.scene.layers = unpack(message.scene.layers, await take(shapesLength));
    yield message;
  }
}

/** The scenes of a result's time-lapse, if it does not simply add a shape at a time. */
export async function stages(id) {
  const answers = messages(`works/${id}/stages`);
  const { stages: count } = (await answers.next()).value;
  const scenes = [];
  while (scenes.length < count) scenes.push((await answers.next()).value.scene);
  return scenes;
}
