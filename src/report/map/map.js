// Zoom, pan, layers, a grid of coordinates, and the tips of crowded marks, for every map of the page.
// Whatever a user has written reaches the page only as textContent.
(() => {
  "use strict";
  const MOST_ZOOM = 256;
  // Marks grow by this power of the zoom, up to the limit.
  const GROWTH_EXPONENT = 0.4;
  const MOST_GROWTH = 3;
  // The wheel doubles the zoom in this many pixels.
  const WHEEL_PIXELS = 250;
  const KEY_PIXELS = 80;
  const TIP_PIXELS = 10;
  // The lines of the grid are at most this many pixels apart.
  const GRID_PIXELS = 220;
  const GRID_SEGMENTS = 8;
  const NEWTON_STEPS = 4;

  const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

  // The greatest of 1, 2 or 5 times a power of ten that is at most this.
  function roundLength(length) {
    const power = 10 ** Math.floor(Math.log10(length));
    return [5, 2].map((digit) => digit * power).find((round) => round <= length) ?? power;
  }

  function add(parent, tag, attributes = {}, text = "") {
    const child = document.createElementNS(parent.namespaceURI, tag);
    Object.entries(attributes).forEach(([name, value]) => child.setAttribute(name, value));
    child.textContent = text;
    return parent.appendChild(child);
  }

  // Coordinates to the pixels of the unzoomed map and back, by bilinear interpolation in a lattice.
  class Coordinates {
    constructor({ inDegrees, low, high, pixels }) {
      Object.assign(this, { inDegrees, low, high, pixels });
    }

    toPixel(place) {
      const cells = this.pixels.length - 1;
      const [across, up] = place.map((value, axis) => (cells * (value - this.low[axis])) / (this.high[axis] - this.low[axis]));
      const [column, row] = [across, up].map((value) => clamp(Math.floor(value), 0, cells - 1));
      const mix = (a, b, share) => a.map((value, axis) => value + share * (b[axis] - value));
      const along = (line) => mix(line[column], line[column + 1], across - column);
      return mix(along(this.pixels[row]), along(this.pixels[row + 1]), up - row);
    }

    fromPixel([x, y]) {
      const [du, dv] = this.low.map((low, axis) => (this.high[axis] - low) / 1000);
      let [u, v] = this.low.map((low, axis) => (low + this.high[axis]) / 2);
      for (let step = 0; step < NEWTON_STEPS; step++) {
        const [x0, y0] = this.toPixel([u, v]);
        const [[a, c], [b, d]] = [[u + du, v], [u, v + dv]].map((near) => this.toPixel(near)).map(([x1, y1]) => [x1 - x0, y1 - y0]);
        u += (du * (d * (x - x0) - b * (y - y0))) / (a * d - b * c);
        v += (dv * (a * (y - y0) - c * (x - x0))) / (a * d - b * c);
      }
      return [u, v];
    }

    // With the digits that tell steps of this size apart.
    inWords(value, axis, step) {
      const digits = clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 12);
      if (!this.inDegrees) return `${"xy"[axis]} ${value.toFixed(digits)}`;
      const angle = axis === 0 ? value - 360 * Math.round(value / 360) : value;
      return `${Math.abs(angle).toFixed(digits)}\u00b0 ${["EW", "NS"][axis][angle < 0 ? 1 : 0]}`;
    }
  }

  class MapView {
    constructor(figure) {
      this.figure = figure;
      this.svg = figure.querySelector("svg.ground");
      this.data = JSON.parse(figure.querySelector("script").textContent);
      this.coordinates = new Coordinates(this.data.grid);
      this.size = [this.svg.viewBox.baseVal.width, this.svg.viewBox.baseVal.height];
      const all = (selector, attribute) => [...this.svg.querySelectorAll(selector)].map((own) => [own, own.getAttribute(attribute)]);
      this.pins = all(".pin", "transform");
      this.labels = all("[data-zoom]", "transform");
      this.crowds = all(".crowd", "stroke-width");
      this.hiddenLayers = new Set();
      // A pixel of the unzoomed map is shown at zoom * pixel + shift.
      this.zoom = 1;
      this.shift = [0, 0];
      this.drawnZoom = 1;
      this.addControls();
      this.listen();
      this.draw();
    }

    show(selector, isShown) {
      this.figure.querySelectorAll(selector).forEach((own) => (own.style.display = isShown ? "" : "none"));
    }

    addControls() {
      const bar = add(this.figure, "div", { class: "controls" });
      this.svg.before(bar);
      const centre = this.size.map((side) => side / 2);
      for (const [sign, name, factor] of [["+", "zoom in", 2], ["\u2212", "zoom out", 0.5], ["all", "show all", 0]]) {
        add(bar, "button", { type: "button", title: name, "aria-label": name }, sign).onclick = () => this.zoomBy(factor, centre);
      }
      const toggle = (label, onChange) => {
        const box = add(label, "input", { type: "checkbox", checked: "" });
        label.prepend(box);
        box.onchange = () => onChange(box.checked);
      };
      toggle(add(bar, "label", {}, "grid"), (isOn) => this.show(".grid", isOn));
      if (this.data.rasters.length > 0) {
        const choice = add(add(bar, "label", {}, "ground "), "select");
        [...this.data.rasters, "none"].forEach((name) => add(choice, "option", {}, name));
        choice.onchange = () =>
          this.data.rasters.forEach((_, index) => this.show(`[data-raster="${index}"]`, index === choice.selectedIndex));
      }
      for (const entry of this.figure.querySelectorAll("[data-toggles]")) {
        const [layer, content] = [Number(entry.dataset.toggles), [...entry.childNodes]];
        const label = add(entry, "label");
        label.append(...content);
        toggle(label, (isOn) => {
          this.hiddenLayers[isOn ? "delete" : "add"](layer);
          this.show(`[data-layer="${layer}"]`, isOn);
        });
      }
      this.position = add(bar, "output");
      this.tip = add(this.figure, "div", { class: "tip", hidden: "" });
    }

    listen() {
      const svg = this.svg;
      const pointers = new Map();
      svg.tabIndex = 0;
      svg.addEventListener("wheel", (event) => {
        // Past the whole map, the wheel scrolls the page.
        if (this.zoom === 1 && event.deltaY >= 0) return;
        event.preventDefault();
        const pixels = event.deltaMode === 0 ? event.deltaY : Math.sign(event.deltaY) * 100;
        this.zoomBy(2 ** (-pixels / WHEEL_PIXELS), this.pointOf(event));
      }, { passive: false });
      svg.ondblclick = (event) => this.zoomBy(event.shiftKey ? 0.5 : 2, this.pointOf(event));
      svg.onpointerdown = (event) => {
        pointers.set(event.pointerId, this.pointOf(event));
        svg.setPointerCapture(event.pointerId);
      };
      svg.onpointerup = svg.onpointercancel = (event) => pointers.delete(event.pointerId);
      svg.onpointerleave = () => (this.tip.hidden = true);
      svg.onpointermove = (event) => {
        const [from, to] = [pointers.get(event.pointerId), this.pointOf(event)];
        if (!from) return this.hover(event, to);
        const other = [...pointers.values()].find((point) => point !== from);
        const apart = (point) => Math.max(1, Math.hypot(point[0] - other[0], point[1] - other[1]));
        pointers.set(event.pointerId, to);
        if (other) this.zoomBy(apart(to) / apart(from), other);
        else this.moveBy([to[0] - from[0], to[1] - from[1]]);
      };
      svg.onkeydown = (event) => {
        const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
        const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
        if (event.ctrlKey || event.metaKey || (factor === undefined && !step)) return;
        event.preventDefault();
        if (step) this.moveBy(step.map((sign) => sign * KEY_PIXELS));
        else this.zoomBy(factor, this.size.map((side) => side / 2));
      };
    }

    pointOf(event) {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
      return [x, y];
    }

    unzoomed(point) {
      return point.map((value, axis) => (value - this.shift[axis]) / this.zoom);
    }

    // The ground under the fixed point stays there.
    zoomBy(factor, fixed) {
      const ground = this.unzoomed(fixed);
      this.zoom = clamp(this.zoom * factor, 1, MOST_ZOOM);
      this.shift = fixed.map((value, axis) => value - this.zoom * ground[axis]);
      this.moveBy([0, 0]);
    }

    moveBy(step) {
      this.shift = this.shift.map((value, axis) => clamp(value + step[axis], this.size[axis] * (1 - this.zoom), 0));
      this.tip.hidden = true;
      this.frame ??= requestAnimationFrame(() => this.draw());
    }

    draw() {
      const { zoom, shift } = this;
      this.frame = undefined;
      this.figure.classList.toggle("zoomed", zoom > 1);
      this.svg.querySelector(".world").setAttribute("transform", `translate(${shift}) scale(${zoom})`);
      if (zoom !== this.drawnZoom) {
        const growth = Math.min(MOST_GROWTH, zoom ** GROWTH_EXPONENT);
        const pinGrowth = Math.sqrt(growth);
        this.pins.forEach(([pin, place]) => pin.setAttribute("transform", `${place} scale(${pinGrowth / zoom})`));
        this.crowds.forEach(([crowd, width]) => crowd.setAttribute("stroke-width", (width * growth) / zoom));
        for (const [label, place] of this.labels) {
          const room = label.x.baseVal[0].value * (pinGrowth - 1);
          label.setAttribute("transform", `${place} scale(${1 / zoom}) translate(${Math.max(0, room)})`);
          label.setAttribute("display", zoom >= label.dataset.zoom ? "inline" : "none");
        }
        this.drawScale();
        this.drawnZoom = zoom;
      }
      this.drawGrid();
    }

    drawScale() {
      const scale = this.data.scale * this.zoom;
      const length = roundLength(this.size[0] / 5 / scale);
      const [divisor, unit] = !this.data.inMetres ? [1, "in the unit of x and y"] : length >= 1000 ? [1000, "km"] : [1, "m"];
      const [bar, text] = this.svg.querySelector(".scale").children;
      bar.setAttribute("d", `M0 -6v6h${length * scale}v-6`);
      text.setAttribute("x", length * scale + 8);
      text.textContent = `${Number((length / divisor).toPrecision(3))} ${unit}`;
    }

    drawGrid() {
      const { coordinates, size, zoom, shift } = this;
      const grid = this.svg.querySelector(".grid");
      const corners = [[0, 0], [size[0], 0], [0, size[1]], size].map((corner) => coordinates.fromPixel(this.unzoomed(corner)));
      const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => pick(...corners.map((corner) => corner[axis]))));
      const shown = (place) => coordinates.toPixel(place).map((value, axis) => zoom * value + shift[axis]);
      grid.replaceChildren();
      this.steps = [0, 1].map((axis) => roundLength(((high[axis] - low[axis]) * GRID_PIXELS) / size[axis]));
      this.steps.forEach((step, axis) => {
        const [first, other] = [Math.ceil(low[axis] / step), 1 - axis];
        // Far from 0 a step can be lost in rounding, so the lines are counted.
        for (let count = 0; count <= (high[axis] - low[axis]) / step && (first + count) * step <= high[axis]; count++) {
          const value = (first + count) * step;
          const line = Array.from({ length: GRID_SEGMENTS + 1 }, (_, part) => {
            const along = low[other] + ((high[other] - low[other]) * part) / GRID_SEGMENTS;
            return shown(axis === 0 ? [value, along] : [along, value]);
          });
          add(grid, "polyline", { points: line.join(" ") });
          const [x, y] = axis === 0 ? [line[GRID_SEGMENTS][0] + 4, 14] : [4, line[0][1] - 4];
          if (axis === 0 || (y > 30 && y < size[1] - 30)) add(grid, "text", { x, y }, coordinates.inWords(value, axis, step));
        }
      });
    }

    hover(event, point) {
      const [x, y] = this.unzoomed(point);
      const words = this.coordinates.fromPixel([x, y]).map((value, axis) => this.coordinates.inWords(value, axis, this.steps[axis] / 100));
      this.position.textContent = (this.coordinates.inDegrees ? words.reverse() : words).join(", ");
      // A mark that is an element shows its own title.
      let [nearest, text] = [event.target.querySelector(":scope > title") ? 0 : (TIP_PIXELS / this.zoom) ** 2, ""];
      this.data.tips.forEach((tips, layer) => {
        for (const [at, tip] of this.hiddenLayers.has(layer) ? [] : tips) {
          const distance = (at[0] - x) ** 2 + (at[1] - y) ** 2;
          if (distance < nearest) [nearest, text] = [distance, tip];
        }
      });
      this.tip.textContent = text;
      this.tip.hidden = !text;
      this.tip.style.left = `${Math.min(event.clientX + 14, innerWidth - this.tip.offsetWidth - 8)}px`;
      this.tip.style.top = `${event.clientY + 14}px`;
    }
  }

  document.querySelectorAll("figure.map").forEach((figure) => new MapView(figure));
})();
