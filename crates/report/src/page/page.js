// Shows a figure's values under the pointer, and highlights the plan that was clicked.
"use strict";

const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));
/** @type {string | null} */
let picked = null;

// Without this script the browser shows the titles itself, but late and never on a phone.
for (const title of document.querySelectorAll("svg title")) {
  title.parentElement?.setAttribute("data-tip", title.textContent ?? "");
  title.remove();
}

/**
 * The value of an attribute on the target of an event, or on the nearest element around it.
 * @param {Event} event
 * @param {string} name
 * @returns {string | null}
 */
function nearest(event, name) {
  const holder = event.target instanceof Element ? event.target.closest(`[${name}]`) : null;
  return holder?.getAttribute(name) ?? null;
}

/** @param {PointerEvent} event */
function showTip(event) {
  tip.textContent = nearest(event, "data-tip");
  tip.hidden = !tip.textContent;
  const left = Math.min(event.clientX + 12, document.documentElement.clientWidth - tip.offsetWidth - 4);
  const above = event.clientY - tip.offsetHeight - 12;
  tip.style.translate = `${Math.max(left, 4)}px ${above < 4 ? event.clientY + 20 : above}px`;
}

/** @param {string | null} plan */
function pick(plan) {
  picked = plan;
  document.body.classList.toggle("picking", plan !== null);
  for (const element of document.querySelectorAll("[data-plan]")) {
    element.classList.toggle("picked", element.getAttribute("data-plan") === plan);
  }
}

// Paper has nothing to click on.
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
});
document.addEventListener("pointermove", showTip);
document.addEventListener("pointerdown", showTip);
document.addEventListener("scroll", () => (tip.hidden = true));
document.addEventListener("keydown", (event) => event.key === "Escape" && pick(null));
document.addEventListener("click", (event) => {
  const plan = nearest(event, "data-plan");
  pick(plan === picked ? null : plan);
});
