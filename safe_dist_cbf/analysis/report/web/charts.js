// Charts against time, in SVG. Text only ever enters the page as a text node.

const INK = "#1d2733", GREY = "#8a96a3", RULE = "#e9edf1", RED = "#c2452d", AMBER = "#f7dfa5";

function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

// The least and greatest known value in several lists.
function range(lists) {
  let low = Infinity, high = -Infinity;
  for (const list of lists) {
    for (const value of list) if (value !== null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

// The least of 1, 2 or 5 times a power of ten that is not below `rough`.
function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
}

function ticks(low, high, most) {
  const step = roundStep((high - low) / most), first = Math.ceil(low / step);
  const count = Math.max(Math.floor(high / step) - first + 1, 0);
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(12)));
}

class TimeChart {
  constructor(card, span, height, left, onSeek) {
    this.card = card;
    this.svg = add(card, "svg", { height });
    Object.assign(this, { span, left, right: this.svg.clientWidth - 14, top: 8, bottom: height - 22 });
    for (const time of ticks(...span, Math.max(this.right / 80, 2))) {
      add(this.svg, "text", { x: this.x(time), y: height - 5, "text-anchor": "middle" }, `${time} s`);
    }
    this.svg.onpointerdown = this.svg.onpointermove = (event) => {
      const fraction = (event.clientX - this.svg.getBoundingClientRect().left - this.left) / (this.right - this.left);
      if (event.buttons) onSeek(span[0] + fraction * (span[1] - span[0]));
    };
  }

  x(time) {
    return this.left + ((this.right - this.left) * (time - this.span[0])) / (this.span[1] - this.span[0]);
  }

  box(start, end, top, bottom, fill) {
    const x = this.x(Math.max(start, this.span[0]));
    return add(this.svg, "rect", { x, y: top, width: Math.max(this.x(end) - x, 1), height: bottom - top, fill });
  }

  rule(y, label, stroke) {
    if (stroke) add(this.svg, "line", { x1: this.left, x2: this.right, y1: y, y2: y, stroke });
    add(this.svg, "text", { x: this.left - 6, y: y + 4, "text-anchor": "end" }, label);
  }

  legend(entries) {
    const legend = add(this.card, "p", { class: "legend" });
    for (const { label, colour } of entries) {
      const entry = add(legend, "span");
      add(entry, "i", { style: `border-color: ${colour}` });
      entry.append(label);
    }
  }

  showTime(time) {
    this.cursor ??= add(this.svg, "line", { class: "cursor", y1: this.top, y2: this.bottom, stroke: INK, opacity: 0.45 });
    for (const end of ["x1", "x2"]) this.cursor.setAttribute(end, this.x(time));
  }

  // A series has `times` and `low`, and `high` too if each point stands for many.
  plot(series, { gaps = [], floor = false, least = null } = {}) {
    let [low, high] = range([[0], ...series.flatMap((each) => [each.low, each.high ?? []])]);
    if (high - low < 1e-12) high = low + 1;
    const pad = 0.05 * (high - low);
    [low, high] = [low - pad, high + pad];
    const y = (value) => this.bottom - ((this.bottom - this.top) * (value - low)) / (high - low);
    if (floor) this.box(...this.span, y(0), this.bottom, "#fbeeea");
    for (const [start, end] of gaps) this.box(start, end, this.top, this.bottom, AMBER).classList.add("gap");
    for (const value of ticks(low, high, 6)) this.rule(y(value), value, floor && !value ? RED : RULE);
    for (const each of series) {
      const style = { fill: "none", stroke: each.colour, "stroke-width": each.width ?? 1.5, "stroke-linejoin": "round" };
      add(add(this.svg, "path", { d: this.path(each, y), ...style }), "title", {}, each.label);
    }
    if (least && least[0] >= this.span[0] && least[1] !== null) {
      add(this.svg, "circle", { cx: this.x(least[0]), cy: y(least[1]), r: 3.5, fill: "white", stroke: INK, "stroke-width": 1.5 });
    }
    if (series.length > 1 && series.length <= 12) this.legend(series);
  }

  path({ times, low, high = low }, y) {
    let path = "", last = null;
    times.forEach((time, i) => {
      if (time < this.span[0] || low[i] === null || high[i] === null) return void (last = null);
      const x = this.x(time).toFixed(1);
      const ends = last !== null && last > (low[i] + high[i]) / 2 ? [high[i], low[i]] : [low[i], high[i]];
      path += `${last === null ? "M" : "L"}${x} ${y(ends[0]).toFixed(1)}V${y(ends[1]).toFixed(1)}`;
      last = ends[1];
    });
    return path;
  }
}
