// Builds and updates the page. Strings only ever become text nodes, so nothing a user typed can turn into markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** @param {string} label @param {() => void} action @param {Record<string, string>} attributes */
export function button(label, action, attributes = {}) {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", action);
  return node;
}

/**
 * Finds an element that index.html must have.
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id
 * @param {new () => T} [type]
 * @returns {T}
 */
export function byId(id, type) {
  const node = document.getElementById(id);
  if (!(node instanceof (type ?? HTMLElement))) throw new Error(`index.html lacks #${id}`);
  return /** @type {T} */ (node);
}

/** Leaves equal text alone, which spares the layout and screen readers. @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @param {Element} node @param {string} name @param {string | boolean} value */
export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== String(value)) node.setAttribute(name, String(value));
}

/** @param {string} id @param {() => void} action */
export function onClick(id, action) {
  byId(id).addEventListener("click", action);
}

/** @param {HTMLFormElement} form @param {() => void} action */
export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/**
 * Fills a container with buttons of which one is chosen.
 * @template T
 * @param {HTMLElement} container
 * @param {[label: string, value: T][]} options
 * @param {T} chosen
 * @param {(value: T) => void} onChoose
 */
export function choice(container, options, chosen, onChoose) {
  container.replaceChildren(...options.map(([label, value]) => button(label, () => {
    choice(container, options, value, onChoose);
    onChoose(value);
  }, { "aria-pressed": String(value === chosen), "data-value": String(value) })));
}

/**
 * A button that acts on a second press within three seconds. A dialog would cover the stop button.
 * @param {string} label
 * @param {() => void} action
 * @param {Record<string, string>} attributes
 */
export function twiceButton(label, action, attributes = {}) {
  const node = button(label, () => {
    if (node.classList.toggle("danger")) {
      setText(node, "Sure?");
      setTimeout(disarm, 3000);
    } else {
      disarm();
      action();
    }
  }, attributes);
  function disarm() {
    node.classList.remove("danger");
    setText(node, label);
  }
  return node;
}

/**
 * Brings a table's body up to date in place.
 * @param {HTMLTableSectionElement} body
 * @param {{cells: string[], alarm?: boolean}[]} rows
 */
export function fillTable(body, rows) {
  while (body.rows.length > rows.length) body.deleteRow(-1);
  for (const [i, { cells, alarm }] of rows.entries()) {
    const row = body.rows[i] ?? body.insertRow();
    row.classList.toggle("alarm", Boolean(alarm));
    for (const [j, text] of cells.entries()) setText(row.cells[j] ?? row.insertCell(), text);
  }
}

/**
 * Sizes a canvas's pixels to its box, and clears it.
 * @param {HTMLCanvasElement} canvas
 * @returns {CanvasRenderingContext2D} one whose unit is the CSS pixel
 */
export function freshContext(canvas) {
  const density = Math.min(window.devicePixelRatio, 2);
  const [width, height] = [Math.round(canvas.clientWidth * density), Math.round(canvas.clientHeight * density)];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, canvas.clientWidth, canvas.clientHeight);
  return context;
}

/** Whether a key is meant for a field, and so not for the arm. @param {KeyboardEvent} event */
export function isTyping({ target }) {
  return target instanceof HTMLTextAreaElement || (target instanceof HTMLInputElement && target.type !== "range");
}
