// The ways in for a picture or a scene: dropped, pasted, chosen, or the example.

import * as api from "./api.js";
import { byId } from "./dom.js";
import { reporting } from "./message.js";

const isScene = (file) => /\.json$/i.test(file.name);

/** The studio gets each that the server could read, and names any scene that lacks its picture. */
export function listenForPictures({ maxUploadBytes: maxBytes, videos }, studio) {
  const limit = `${maxBytes / 1e6} MB`;
  const { classList } = document.body;
  const chooser = byId("file");
  let latest;

  async function open(path, file) {
    classList.add("opening");
    const request = api.post(path, file).finally(() => classList.remove("opening"));
    latest = request;
    const picture = await request;
    if (request === latest) await studio.open(picture);
  }

  async function upload(file) {
    const { name } = file;
    // A video's name is enough for the server to say what to do with it.
    const body = videos.some((ending) => name.toLowerCase().endsWith(ending)) ? "" : file;
    if (body.size > maxBytes)
      throw new Error(`The studio takes files of up to ${limit}, and ${name} is larger.`);
    await open(`pictures?${new URLSearchParams({ name, scene: studio.loneScene })}`, body);
  }

  /** A scene goes first, so that a picture that comes with it is taken for its own. */
  const send = reporting(async ([...files]) => {
    for (const file of [files.find(isScene), files.find((each) => !isScene(each))]) {
      if (file) await upload(file);
    }
  });

  byId("limit").textContent = `JPEG, PNG, WebP, TIFF and more, or a saved scene, up to ${limit}`;
  byId("example").onclick = reporting(() => open("example"));
  byId("open").onclick =
    byId("choose").onclick =
    byId("add-picture").onclick =
      () => chooser.click();
  chooser.onchange = () => {
    send(chooser.files);
    chooser.value = ""; // so that the same file can be chosen again
  };
  addEventListener("paste", (event) => send(event.clipboardData.files));
  addEventListener("dragover", (event) => {
    event.preventDefault();
    classList.toggle("dragging", event.dataTransfer.types.includes("Files"));
  });
  addEventListener("dragleave", (event) => event.relatedTarget || classList.remove("dragging"));
  addEventListener(
    "drop",
    reporting((event) => {
      event.preventDefault(); // or the browser would leave the studio, to show the file
      classList.remove("dragging");
      const { files, items } = event.dataTransfer;
      if (items[0]?.webkitGetAsEntry()?.isDirectory)
        throw new Error("That is a folder. Drop one picture.");
      if (!files.length)
        throw new Error("That is not a file. Copy the picture and paste it, or save it first.");
      send(files);
    }),
  );
}
