// Opening a component by its QR label.

import { readCode } from "../qr/read.js";
import { decode, drawn } from "../work/photos.js";
import { actions, button, dock, element, fill, note } from "../parts/dom.js";
import { filePicker } from "../parts/photos.js";

const PAUSE_MILLISECONDS = 80;
const FRAME_SIDES = [800, 1280]; // in turn: the small one is quick, and the large one reads from further away
const PHOTO_SIDES = [1280, 640, 2400];

// The server's name is left out of it, so labels outlive a move to another address.
const LABEL = /\/field\/(#\/sites\/[\w.-]+\/nodes\/[\w.-]+)$/;

function textIn(source, size, longestSide) {
  const canvas = drawn(source, size, longestSide);
  return readCode(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height));
}

export function scanScreen(signal) {
  const video = Object.assign(element("video", { playsinline: true, "aria-label": "Camera" }), { muted: true });
  const message = element("div", { role: "status" }, element("p", "Point the camera at a component's label."));
  const open = (text) => {
    const address = text.match(LABEL)?.[1];
    if (!address) return fill(message, note("warning", "That code is not a Gatewatch label."));
    navigator.vibrate?.(60);
    location.replace(address);
  };

  async function watch() {
    const stream = await navigator.mediaDevices.getUserMedia({
      video: { facingMode: "environment", width: { ideal: 1280 } },
    });
    try {
      video.srcObject = stream;
      if (!signal.aborted) await video.play();
      for (let frame = 0; !signal.aborted; frame++) {
        const text = video.videoWidth && textIn(video, [video.videoWidth, video.videoHeight], FRAME_SIDES[frame % 2]);
        if (text) open(text);
        await new Promise((resolve) => setTimeout(resolve, PAUSE_MILLISECONDS));
      }
    } finally {
      for (const track of stream.getTracks()) track.stop();
    }
  }
  watch().catch(() => {
    video.hidden = true;
    fill(
      message,
      note(
        "warning",
        "The live camera is not available here. Allow it in the browser's settings, or photograph the label.",
      ),
    );
  });

  async function fromPhoto([file]) {
    try {
      const image = await decode(file);
      const text = PHOTO_SIDES.reduce(
        (found, side) => found ?? textIn(image, [image.naturalWidth, image.naturalHeight], side),
        null,
      );
      if (text) open(text);
      else
        fill(message, note("warning", "No label could be read. Wipe it, come closer, or find the component by name."));
    } catch (error) {
      fill(message, note("bad", error.message));
    }
  }
  const picker = filePicker("Photograph the label", { capture: "environment" }, fromPhoto);
  const content = [
    element("h1", "Scan a label"),
    message,
    video,
    actions(picker),
    dock(button("Cancel", () => history.back())),
  ];
  return { title: "Scan a label", content };
}
