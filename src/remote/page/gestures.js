// Mouse, pen and touch on the picture. The program decides what a gesture means; this only tells it what happened.

import { send } from "./connection.js";

/** The most pixels that the program draws for a page. */
const PIXELS = 3840 * 2400;
const HOLD_MS = 550;
/** How far a finger may wander in a tap, in CSS pixels. */
const SLACK = 9;
/** By how much one notch of the wheel stretches. */
const NOTCH = 1.45;

/** Pixels of the picture for each CSS pixel. */
export let scale = 1;

/** @param {unknown} what @returns {void} */
export function input(what) {
  send({ input: what });
}

/** @param {HTMLElement} canvas @returns {void} */
export function sendSize(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  if (width < 1 || height < 1) return;
  scale = Math.min(devicePixelRatio, 4, Math.sqrt(PIXELS / ((width + 1) * (height + 1))));
  send({ size: { width: Math.round(width * scale), height: Math.round(height * scale), scale } });
}

/** @param {HTMLElement} canvas @returns {void} */
export function listen(canvas) {
  /** @type {Map<number, number[]>} */
  const fingers = new Map();
  /** A touch is pending until it shows itself to be a tap, a drag, a hold or a pinch. */
  let touch = { start: [0, 0], timer: 0, is: "over" };

  /** @param {MouseEvent} event @returns {number[]} */
  const place = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  /** @param {number[]} at @returns {void} */
  const move = (at) => input({ move: at.map((length) => length * scale) });
  /** @param {string} becomes @param {string} button @returns {void} */
  const press = (becomes, button) => {
    clearTimeout(touch.timer);
    touch.is = becomes;
    move(touch.start);
    input({ press: button });
    if (becomes === "over") input("release");
  };
  /** @returns {number[]} */
  const spread = () => {
    const [a, b] = [...fingers.values()];
    return [0, 1].map((axis) => Math.abs(a[axis] - b[axis]));
  };

  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointerleave = (event) => void (event.pointerType !== "touch" && input("leave"));
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") {
      move(place(event));
      return input({ press: event.button === 2 ? "secondary" : event.shiftKey ? "shifted" : "primary" });
    }
    fingers.set(event.pointerId, place(event));
    clearTimeout(touch.timer);
    if (fingers.size === 1) {
      touch = { start: place(event), timer: setTimeout(() => press("over", "secondary"), HOLD_MS), is: "pending" };
    } else if (fingers.size === 2) {
      if (touch.is === "drag") input("release");
      const [[a, b], [wide, high]] = [[...fingers.values()], spread()];
      touch.is = wide > 3 * high ? "sideways" : "pinch";
      move([(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]);
    }
  };
  canvas.onpointermove = (event) => {
    const at = place(event);
    if (event.pointerType !== "touch") return move(at);
    if (!fingers.has(event.pointerId)) return;
    if (fingers.size === 2 && (touch.is === "pinch" || touch.is === "sideways")) {
      const before = Math.hypot(...spread());
      fingers.set(event.pointerId, at);
      // A tree has millions of leaves, so a pinch stretches by the square of its own growth.
      const notches = (2 * Math.log(Math.max(Math.hypot(...spread()), 1) / Math.max(before, 1))) / Math.log(NOTCH);
      return input({ wheel: touch.is === "pinch" ? [0, notches] : [notches, 0] });
    }
    fingers.set(event.pointerId, at);
    if (touch.is === "pending" && Math.hypot(at[0] - touch.start[0], at[1] - touch.start[1]) > SLACK)
      press("drag", "primary");
    if (touch.is === "drag") move(at);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    if (event.pointerType !== "touch") return input("release");
    fingers.delete(event.pointerId);
    if (touch.is === "pending" && event.type === "pointerup") press("over", "primary");
    if (touch.is === "drag") input("release");
    clearTimeout(touch.timer);
    touch.is = "over";
    input("leave");
  };
  canvas.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 100 : 3;
      const [x, y] = [-event.deltaX / unit, -event.deltaY / unit];
      move(place(event));
      // A touchpad's pinch comes as a slow wheel with Ctrl.
      if (event.ctrlKey) return input({ wheel: Math.abs(y) < 0.5 ? [0, 6 * y] : [y / 2, y] });
      input({ wheel: event.shiftKey || Math.abs(x) > 2 * Math.abs(y) ? [x + y, 0] : [0, y] });
    },
    { passive: false }
  );
}
