// Mouse, pen and touch on the picture. The program decides what a gesture means; this only tells it what happened.
//
// The program knows only a mouse, so a touch is turned into one: a tap is a click, a hold is a right click, and a
// pinch is the wheel.

import { send } from "./connection.js";

/** The most that the program draws for a page: its pixels, and its pixels for each CSS pixel. */
const MAX_PIXELS = 3840 * 2400;
const MAX_SCALE = 4;
/** How long a finger must rest for the menu. */
const HOLD_MS = 550;
/** How far a finger may wander in a tap, in CSS pixels. */
const TAP_SLACK = 9;
/** By how much one notch of the wheel stretches. */
const STRETCH_PER_NOTCH = 1.45;
/** A tree has millions of leaves, so a pinch stretches by the square of its own growth. */
const PINCH_EXPONENT = 2;
/** A pinch is sideways if the fingers are so many times further apart along x than along y. */
const SIDEWAYS_PINCH_RATIO = 3;
/** A scroll is sideways if it goes so many times further along x than along y. */
const SIDEWAYS_SCROLL_RATIO = 2;
/** What a browser reports for one notch of the wheel. */
const PIXELS_PER_NOTCH = 100;
const LINES_PER_NOTCH = 3;
/** A touchpad's pinch comes as a wheel with Ctrl that turns by less than this, and is amplified. */
const MAX_TOUCHPAD_PINCH_NOTCHES = 0.5;
const TOUCHPAD_PINCH_GAIN = 6;
/** As `MouseEvent.button` numbers it. */
const RIGHT_BUTTON = 2;

/** @typedef {"primary" | "shifted" | "secondary"} Button */

/** Pixels of the picture for each CSS pixel. */
export let pictureScale = 1;

/**
 * @param {unknown} input An `Input` of the program's viewer.
 * @returns {void}
 */
export function sendInput(input) {
  send({ input });
}

/**
 * @param {number} notchesX More than 0 stretches.
 * @param {number} notchesY
 * @returns {void}
 */
export function sendWheel(notchesX, notchesY) {
  sendInput({ wheel: [notchesX, notchesY] });
}

/**
 * @param {Point} point
 * @returns {void}
 */
function sendMove({ x, y }) {
  sendInput({ move: [x * pictureScale, y * pictureScale] });
}

/**
 * Asks for pictures that fit the canvas. One that would have too many pixels gets a lower scale.
 * @param {HTMLElement} canvas
 * @returns {void}
 */
export function sendSize(canvas) {
  const { width, height } = canvas.getBoundingClientRect();
  if (width < 1 || height < 1) {
    return;
  }
  // The extra pixel leaves room for rounding up.
  const scaleAtLimit = Math.sqrt(MAX_PIXELS / ((width + 1) * (height + 1)));
  pictureScale = Math.min(devicePixelRatio, MAX_SCALE, scaleAtLimit);
  send({
    size: { width: Math.round(width * pictureScale), height: Math.round(height * pictureScale), scale: pictureScale },
  });
}

/** Follows the fingers on the picture, and finds which gesture they make. */
class TouchTracker {
  constructor() {
    /**
     * Where each finger is, by its pointer's id.
     * @type {Map<number, Point>}
     */
    this.fingers = new Map();
    /**
     * A touch is pending until it shows itself to be a tap, a drag, a hold or a pinch.
     * @type {"idle" | "pending" | "drag" | "pinch" | "sideways pinch"}
     */
    this.gesture = "idle";
    /** Where the first finger came down. */
    this.start = { x: 0, y: 0 };
    this.holdTimer = 0;
  }

  /**
   * @param {number} fingerId
   * @param {Point} point
   * @returns {void}
   */
  fingerDown(fingerId, point) {
    this.fingers.set(fingerId, point);
    clearTimeout(this.holdTimer);
    if (this.fingers.size === 1) {
      this.gesture = "pending";
      this.start = point;
      this.holdTimer = setTimeout(() => this.click("secondary"), HOLD_MS);
    } else if (this.fingers.size === 2) {
      this.startPinch();
    }
  }

  /**
   * @param {number} fingerId
   * @param {Point} point
   * @returns {void}
   */
  fingerMove(fingerId, point) {
    if (!this.fingers.has(fingerId)) {
      return;
    }
    if (this.fingers.size === 2 && (this.gesture === "pinch" || this.gesture === "sideways pinch")) {
      this.continuePinch(fingerId, point);
      return;
    }
    this.fingers.set(fingerId, point);
    if (this.gesture === "pending" && distance(point, this.start) > TAP_SLACK) {
      this.gesture = "drag";
      this.pressAtStart("primary");
    }
    if (this.gesture === "drag") {
      sendMove(point);
    }
  }

  /**
   * @param {number} fingerId
   * @returns {void}
   */
  fingerUp(fingerId) {
    if (this.gesture === "pending") {
      this.click("primary");
    }
    this.endGesture(fingerId);
  }

  /**
   * The loss of any finger ends the gesture, and those that stay down start no other.
   * @param {number} fingerId
   * @returns {void}
   */
  endGesture(fingerId) {
    this.fingers.delete(fingerId);
    if (this.gesture === "drag") {
      sendInput("release");
    }
    clearTimeout(this.holdTimer);
    this.gesture = "idle";
    sendInput("leave");
  }

  /**
   * @param {Button} button
   * @returns {void}
   */
  pressAtStart(button) {
    clearTimeout(this.holdTimer);
    sendMove(this.start);
    sendInput({ press: button });
  }

  /**
   * @param {Button} button
   * @returns {void}
   */
  click(button) {
    this.gesture = "idle";
    this.pressAtStart(button);
    sendInput("release");
  }

  /**
   * A pinch stretches about the point between the fingers.
   * @returns {void}
   */
  startPinch() {
    if (this.gesture === "drag") {
      sendInput("release");
    }
    const [first, second] = this.fingers.values();
    const isSideways = Math.abs(first.x - second.x) > SIDEWAYS_PINCH_RATIO * Math.abs(first.y - second.y);
    this.gesture = isSideways ? "sideways pinch" : "pinch";
    sendMove({ x: (first.x + second.x) / 2, y: (first.y + second.y) / 2 });
  }

  /**
   * @param {number} fingerId
   * @param {Point} point
   * @returns {void}
   */
  continuePinch(fingerId, point) {
    const oldSpan = this.pinchSpan();
    this.fingers.set(fingerId, point);
    const growth = this.pinchSpan() / oldSpan;
    const notches = (PINCH_EXPONENT * Math.log(growth)) / Math.log(STRETCH_PER_NOTCH);
    if (this.gesture === "sideways pinch") {
      sendWheel(notches, 0);
    } else {
      sendWheel(0, notches);
    }
  }

  /** @returns {number} The distance between the two fingers. It is at least 1, so that it can be divided by. */
  pinchSpan() {
    const [first, second] = this.fingers.values();
    return Math.max(distance(first, second), 1);
  }
}

/**
 * @param {Point} from
 * @param {Point} to
 * @returns {number}
 */
function distance(from, to) {
  return Math.hypot(from.x - to.x, from.y - to.y);
}

/**
 * @param {HTMLElement} canvas
 * @param {MouseEvent} event
 * @returns {Point}
 */
function pointOn(canvas, event) {
  const bounds = canvas.getBoundingClientRect();
  return { x: event.clientX - bounds.left, y: event.clientY - bounds.top };
}

/**
 * @param {PointerEvent} event
 * @returns {boolean} False for a mouse and for a pen.
 */
function isTouch(event) {
  return event.pointerType === "touch";
}

/**
 * @param {MouseEvent} event
 * @returns {Button}
 */
function buttonOf(event) {
  if (event.button === RIGHT_BUTTON) {
    return "secondary";
  }
  return event.shiftKey ? "shifted" : "primary";
}

/**
 * With Shift the wheel stretches sideways, and with Ctrl both ways.
 * @param {HTMLElement} canvas
 * @param {WheelEvent} event
 * @returns {void}
 */
function handleWheel(canvas, event) {
  event.preventDefault();
  const deltaPerNotch = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? PIXELS_PER_NOTCH : LINES_PER_NOTCH;
  const x = -event.deltaX / deltaPerNotch;
  const y = -event.deltaY / deltaPerNotch;
  sendMove(pointOn(canvas, event));
  if (event.ctrlKey && Math.abs(y) < MAX_TOUCHPAD_PINCH_NOTCHES) {
    sendWheel(0, TOUCHPAD_PINCH_GAIN * y);
  } else if (event.ctrlKey) {
    sendWheel(y / 2, y);
  } else if (event.shiftKey || Math.abs(x) > SIDEWAYS_SCROLL_RATIO * Math.abs(y)) {
    sendWheel(x + y, 0);
  } else {
    sendWheel(0, y);
  }
}

/**
 * @param {HTMLElement} canvas
 * @returns {void}
 */
export function setUpGestures(canvas) {
  const touch = new TouchTracker();
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    if (isTouch(event)) {
      touch.fingerDown(event.pointerId, pointOn(canvas, event));
    } else {
      sendMove(pointOn(canvas, event));
      sendInput({ press: buttonOf(event) });
    }
  };
  canvas.onpointermove = (event) => {
    if (isTouch(event)) {
      touch.fingerMove(event.pointerId, pointOn(canvas, event));
    } else {
      sendMove(pointOn(canvas, event));
    }
  };
  canvas.onpointerup = (event) => {
    if (isTouch(event)) {
      touch.fingerUp(event.pointerId);
    } else {
      sendInput("release");
    }
  };
  canvas.onpointercancel = (event) => {
    if (isTouch(event)) {
      touch.endGesture(event.pointerId);
    } else {
      sendInput("release");
    }
  };
  canvas.onpointerleave = (event) => {
    if (!isTouch(event)) {
      sendInput("leave");
    }
  };
  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.addEventListener("wheel", (event) => handleWheel(canvas, event), { passive: false });
}
