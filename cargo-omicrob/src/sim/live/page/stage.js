// The circuit: places its parts, fits it to the window, and gives the keyboard to its buttons.

import { byId, html } from "./dom.js";
import { send } from "./link.js";
import { css, inkOn, makers, silence } from "./parts.js";

const LARGEST_SCALE = 2;
/** @type {Record<string, string>} */
const KEY_SIGNS = { arrowup: "↑", arrowdown: "↓", arrowleft: "←", arrowright: "→" };

const [stage, room] = [byId("stage"), byId("room")];
/** @type {(import("./parts.js").View & { keys: string[], shown?: string })[]} */
let views = [];

/** @param {import("./link.js").Circuit} circuit */
export function buildStage({ width, height, background, parts }) {
  silence();
  stage.replaceChildren();
  stage.classList.toggle("bare", !background && parts[0]?.kind !== "panel");
  Object.assign(stage.style, { width: `${width}px`, height: `${height}px`, background: background ? css(background) : "" });
  stage.style.setProperty("--ink", inkOn(background ?? [0, 0, 0]));
  views = parts.map((part, index) => {
    const view = makers[part.kind](part, (value) => send("operate", { part: index, value }));
    const { element } = view;
    const { frame, color, label } = part;
    element.classList.add("part", part.kind);
    element.classList.toggle("vertical", frame.height > frame.width);
    element.title = part.pins.join(", ");
    for (const [side, pixels] of Object.entries(frame)) element.style.setProperty(side, `${pixels}px`);
    if (color) element.style.setProperty("--color", css(color));
    if (color) element.style.setProperty("--ink", inkOn(color));
    stage.append(element);
    if (label && part.kind !== "button" && part.kind !== "panel") {
      const caption = Object.assign(html("span", label), { className: "caption" });
      Object.assign(caption.style, { left: `${frame.left + frame.width / 2}px`, top: `${frame.top + frame.height}px` });
      stage.append(caption);
    }
    return { ...view, keys: part.keys ?? [] };
  });
  const legend = parts.flatMap(({ keys = [], name, label }) =>
    keys.length ? [html("kbd", keys.map((key) => KEY_SIGNS[key] ?? key.toUpperCase()).join(" or ")), name ?? label] : [],
  );
  byId("keys").replaceChildren(...legend);
  fit();
}

/** @param {unknown[]} states */
export function showParts(states) {
  views.forEach((view, index) => {
    const shown = JSON.stringify(states[index]);
    if (shown !== view.shown) view.show(states[index]);
    view.shown = shown;
  });
}

function fit() {
  stage.style.scale = String(Math.min(LARGEST_SCALE, room.clientWidth / stage.offsetWidth, room.clientHeight / stage.offsetHeight));
}

/** The buttons that each key holds, by its place on the keyboard: Shift may change its name meanwhile. */
const held = new Map();

addEventListener("keydown", (event) => {
  if (event.target === byId("line") || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key === " " ? "space" : event.key.toLowerCase();
  const pressed = views.filter(({ keys }) => keys.includes(key));
  if (pressed.length === 0) return;
  event.preventDefault();
  pressed.forEach((view) => view.hold?.(true));
  held.set(event.code, () => pressed.forEach((view) => view.hold?.(false)));
});
addEventListener("keyup", (event) => held.get(event.code)?.());
addEventListener("blur", () => views.forEach((view) => view.hold?.(false)));
new ResizeObserver(fit).observe(room);
