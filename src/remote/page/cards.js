// The cards that float over the picture: the tooltip, the menu, the notices and the progress of long work.

import { detailElements, offerButton } from "./controls.js";
import { byId, make, rebuildIfChanged } from "./dom.js";
import { pictureScale } from "./gestures.js";

/** How long a note stays. Warnings and errors stay until they are clicked or replaced. */
const NOTE_MS = 6000;
const MAX_TOOLTIP_ATTRIBUTES = 10;
/** From the pointer to the menu, in CSS pixels. */
const MENU_GAP = 6;

const canvas = byId("picture");
const tooltip = byId("tooltip");
const menu = byId("menu");
const notices = byId("notices");
/** It is always first among the notices. The style sheet hides it while it is empty. */
const progressCard = make("p", { className: "card" });

/** @type {Point} */
let pointer = { x: 0, y: 0 };

/**
 * Puts a card beside a point of the picture, and inside the picture.
 * @param {HTMLElement} card
 * @param {Point} point
 * @param {number} gap
 * @returns {void}
 */
function placeCard(card, point, gap) {
  // Both are measured before the card moves, so that the browser lays it out only once.
  const left = startBeside(point.x, gap, card.offsetWidth, canvas.clientWidth);
  const top = startBeside(point.y, gap, card.offsetHeight, canvas.clientHeight);
  card.style.left = `${left}px`;
  card.style.top = `${top}px`;
}

/**
 * Where a card begins along one axis: after the position if it fits there, and else before it.
 * @param {number} position
 * @param {number} gap
 * @param {number} cardLength
 * @param {number} pictureLength
 * @returns {number}
 */
function startBeside(position, gap, cardLength, pictureLength) {
  const fitsAfter = position + gap + cardLength <= pictureLength;
  return Math.max(0, fitsAfter ? position + gap : position - gap - cardLength);
}

/**
 * @param {Details | null} details Of the node under the pointer.
 * @param {Space[]} spaces The best first.
 * @returns {void}
 */
export function showTooltip(details, spaces) {
  tooltip.hidden = !details || !menu.hidden;
  if (details) {
    rebuildIfChanged("tooltip", details, () => detailElements(details, MAX_TOOLTIP_ATTRIBUTES));
    placeTooltip(spaces);
  }
}

/**
 * Puts the tooltip into the first space that holds it, or else anywhere in the picture, as near to the pointer as that
 * allows.
 * @param {Space[]} spaces
 * @returns {void}
 */
function placeTooltip(spaces) {
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const inCssPixels = spaces.map(({ left, top, right, bottom }) => ({
    left: left / pictureScale,
    top: top / pictureScale,
    right: right / pictureScale,
    bottom: bottom / pictureScale,
  }));
  const picture = { left: 0, top: 0, right: canvas.clientWidth, bottom: canvas.clientHeight };
  const space =
    inCssPixels.find(({ left, top, right, bottom }) => right - left >= width && bottom - top >= height) || picture;
  tooltip.style.left = `${Math.max(space.left, Math.min(pointer.x, space.right - width))}px`;
  tooltip.style.top = `${Math.max(space.top, Math.min(pointer.y, space.bottom - height))}px`;
}

/**
 * @param {Menu} contents
 * @returns {void}
 */
export function showMenu({ at: [pixelX, pixelY], title, offers }) {
  const items = offers.map(offerButton);
  for (const item of items) {
    item.setAttribute("role", "menuitem");
  }
  menu.replaceChildren(make("p", { className: "title name" }, title), ...items);
  menu.hidden = false;
  placeCard(menu, { x: pixelX / pictureScale, y: pixelY / pictureScale }, MENU_GAP);
  items[0].focus();
}

/** @returns {void} */
export function closeMenu() {
  menu.hidden = true;
}

/**
 * It replaces the last notice.
 * @param {Notice["level"]} level
 * @param {string} text
 * @returns {void}
 */
export function showNotice(level, text) {
  const card = make("button", { className: `card ${level}` }, text);
  card.onclick = () => card.remove();
  notices.replaceChildren(progressCard, card);
  if (level === "note") {
    setTimeout(() => card.remove(), NOTE_MS);
  }
}

/** @returns {void} */
export function clearNotices() {
  notices.replaceChildren(progressCard);
}

/**
 * @param {State["work"]} work
 * @returns {void}
 */
export function showProgress(work) {
  if (work === null) {
    progressCard.textContent = "";
    return;
  }
  const percent = work.percent === null ? "" : `${work.percent}%`;
  progressCard.textContent = `${work.phase}… ${percent}`;
}

/** @returns {void} */
export function setUpCards() {
  notices.append(progressCard);
  menu.onclick = () => {
    closeMenu();
    canvas.focus();
  };
  canvas.addEventListener("pointerdown", closeMenu);
  canvas.addEventListener("pointermove", (event) => {
    pointer = { x: event.offsetX, y: event.offsetY };
  });
}
