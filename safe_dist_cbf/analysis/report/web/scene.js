// The team seen from above, on a canvas.

// The last frame at or before `time`.
function frameAt(run, time) {
  let low = 0, high = run.times.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (run.times[middle] <= time + 1e-6) low = middle;
    else high = middle - 1;
  }
  return low;
}

// What a run looked like at one time. Positions are interpolated, and null where unknown.
class Moment {
  constructor(run, time) {
    Object.assign(this, { run, time, frame: frameAt(run, time) });
    const [before, after] = run.times.slice(this.frame, this.frame + 2);
    this.weight = after > before ? Math.max((time - before) / (after - before), 0) : 0;
  }

  blend(first, second) {
    if (!first || first.some((value) => value === null || value === undefined)) return null;
    return first.map((value, i) => value + this.weight * ((second?.[i] ?? value) - value));
  }

  column(columns, step = 0) {
    return columns.map((column) => column[this.frame + step] ?? null);
  }

  changing(rows) {
    return rows.length > 1 ? this.blend(rows[this.frame], rows[this.frame + 1]) : this.blend(rows[0]);
  }

  position(robot) {
    if (robot.gaps.some(([start, end]) => start < this.time && this.time < end)) return null;
    return this.blend(this.column(robot.pose).slice(0, 2), this.column(robot.pose, 1));
  }
}

class Scene {
  constructor(canvas, data, run) {
    Object.assign(this, { data, run, width: canvas.clientWidth, height: canvas.clientHeight });
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "12px system-ui, sans-serif";
    this.pen.lineJoin = this.pen.lineCap = "round";

    const spans = [0, 1].map((axis) => range([data.extent.map((corner) => corner[axis]), ...run.robots.map((robot) => robot.pose[axis])]));
    const [across, up] = spans.map(([low, high]) => Math.max(high - low, 0.5));
    this.scale = 0.84 * Math.min(this.width / across, this.height / up);
    this.centre = spans.map(([low, high]) => (low + high) / 2);
    // Arrows are scaled for a brisk command, and not for the rare extreme.
    const speeds = run.robots.flatMap(({ nominal: [x, y] }) => x.map((_, i) => Math.hypot(x[i], y[i])));
    const moving = speeds.filter((speed) => speed > 1e-3).sort((a, b) => a - b);
    this.arrowScale = 40 / (moving[Math.floor(0.8 * moving.length)] ?? 1);
  }

  pixel([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  // A null breaks the line.
  line(pixels, colour, width = 1, dash = []) {
    this.pen.beginPath();
    pixels.forEach((pixel, i) => pixel && (pixels[i - 1] ? this.pen.lineTo(...pixel) : this.pen.moveTo(...pixel)));
    this.stroke(colour, width, dash);
  }

  circle(pixel, radius, fill, colour, dash = []) {
    this.pen.beginPath();
    this.pen.arc(...pixel, radius, 0, 2 * Math.PI);
    this.pen.fillStyle = fill;
    this.pen.fill();
    this.stroke(colour, 1.5, dash);
  }

  stroke(colour, width, dash) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    this.pen.setLineDash(dash);
    this.pen.stroke();
  }

  text(text, [x, y], colour, align = "left") {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align });
    this.pen.fillText(text, x, y);
  }

  draw(time) {
    const moment = new Moment(this.run, time);
    const pixels = this.run.robots.map((robot) => moment.position(robot)).map((at) => at && this.pixel(at));
    this.pen.clearRect(0, 0, this.width, this.height);
    this.drawGrid();
    this.drawFloorPlan();
    this.drawPaths(this.run.times.length, "30");
    this.drawPaths(moment.frame + 1, "b0");
    for (const [first, second] of this.data.edges) this.line([pixels[first], pixels[second]], "#c3ccd6", 1.5);
    const drawOutlines = (gauges) => this.run.outlines
      .filter(({ role }) => (role === "gauge") === gauges)
      .forEach((outline) => this.drawOutline(outline, moment.changing(outline.shape)));
    drawOutlines(false);
    pixels.forEach((pixel, number) => this.drawRobot(number, pixel, moment));
    drawOutlines(true);
  }

  drawGrid() {
    const [x, y] = this.centre, across = this.width / this.scale / 2, up = this.height / this.scale / 2;
    for (const value of ticks(x - across, x + across, this.width / 60)) {
      const [at] = this.pixel([value, 0]);
      this.line([[at, 0], [at, this.height - 16]], "#f0f3f6");
      if (at > 30 && at < this.width - 20) this.text(`${value} m`, [at, this.height - 3], GREY, "center");
    }
    for (const value of ticks(y - up, y + up, this.height / 60)) {
      const [, at] = this.pixel([0, value]);
      if (at < 10 || at > this.height - 20) continue;
      this.line([[28, at], [this.width, at]], "#f0f3f6");
      this.text(value, [0, at + 4], GREY);
    }
  }

  // Traced once, since a map has thousands of paths. It keeps off the grid's labels.
  drawFloorPlan() {
    this.floorPlan ??= this.data.floor_plan.map(({ paths, ...style }) => {
      const path = new Path2D();
      for (const points of paths) points.forEach((point, i) => path[i ? "lineTo" : "moveTo"](...this.pixel(point)));
      return { path, ...style };
    });
    this.pen.save();
    this.pen.beginPath();
    this.pen.rect(28, 0, this.width, this.height - 16);
    this.pen.clip();
    this.pen.setLineDash([]);
    for (const { path, fill, line, width } of this.floorPlan) {
      Object.assign(this.pen, { fillStyle: fill, strokeStyle: line, lineWidth: Math.max(width * this.scale, 1.5) });
      if (fill) this.pen.fill(path);
      if (line) this.pen.stroke(path);
    }
    this.pen.restore();
  }

  drawPaths(frames, opacity = "") {
    this.run.robots.forEach(({ pose: [x, y] }, number) => {
      const pixels = x.slice(0, frames).map((value, i) => (value === null ? null : this.pixel([value, y[i]])));
      this.line(pixels, colourOf(number) + opacity, 1.25);
    });
  }

  drawOutline({ barrier, role }, shape) {
    if (!shape) return;
    const [radius, ...numbers] = shape, pixels = [];
    for (let i = 0; i < numbers.length; i += 2) pixels.push(this.pixel(numbers.slice(i, i + 2)));
    const [x, y] = pixels[0], size = radius * this.scale;
    if (role === "gauge" && !radius) this.text("◆", [x, y + 4], RED, "center");
    else if (role === "gauge") this.circle([x, y], size, "transparent", RED, [1, 5]);
    else if (role === "solid") this.circle([x, y], size, "#f6e3de", RED);
    else if (pixels.length === 1) this.circle([x, y], size, "transparent", RED);
    else this.line(pixels, RED, 1.5);
    if (pixels.length === 2) this.shadeUnsafeSide(pixels);
    if (role === "solid" && this.pen.measureText(barrier).width < 2 * size) this.text(barrier, [x, y + 4], RED, "center");
    if (role === "bound") this.labelBound(barrier, pixels.length === 1 ? [[x, y - size]] : pixels);
  }

  shadeUnsafeSide(ends) {
    const [[x, y], [nextX, nextY]] = ends, step = 6 / Math.hypot(nextX - x, nextY - y);
    this.line(ends.map((end) => [end[0] - (nextY - y) * step, end[1] + (nextX - x) * step]), RED + "18", 12);
  }

  // At the first point of the bound's first side that is well inside the picture.
  labelBound(name, [[x, y], [nextX, nextY] = [x, y]]) {
    for (let part = 0; part <= 1; part += 0.005) {
      const at = [x + part * (nextX - x) + 18, y + part * (nextY - y) - 4];
      const fits = at[0] > 40 && at[0] + this.pen.measureText(name).width < this.width;
      if (fits && at[1] > 14 && at[1] < this.height - 28) return this.text(name, at, RED);
    }
  }

  drawRobot(number, pixel, moment) {
    const robot = this.run.robots[number], { name, radius } = this.data.robots[number], colour = colourOf(number);
    const goal = moment.changing(robot.goal);
    if (goal) {
      const [x, y] = this.pixel(goal);
      this.line([[x - 3, y - 3], [x + 3, y + 3], null, [x - 3, y + 3], [x + 3, y - 3]], colour, 1.5);
    }
    if (!pixel) return;
    const [x, y] = pixel, size = Math.max(radius * this.scale, 3.5), heading = moment.column(robot.pose)[2];
    this.circle(pixel, size, colour + "70", colour);
    this.line([pixel, [x + size * Math.cos(heading), y - size * Math.sin(heading)]], colour, 1.5);
    this.drawArrow(pixel, moment.column(robot.nominal), GREY, [3, 3]);
    this.drawArrow(pixel, moment.column(robot.velocity), INK, []);
    if (this.data.robots.length <= 30) this.text(name, [x, y - size - 5], INK, "center");
  }

  drawArrow([x, y], [dx, dy], colour, dash) {
    const length = Math.min(Math.hypot(dx, dy) * this.arrowScale, 160), angle = Math.atan2(-dy, dx);
    if (length < 3) return;
    const tip = [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    const barb = (turn) => [tip[0] - 6 * Math.cos(angle + turn), tip[1] - 6 * Math.sin(angle + turn)];
    this.line([[x, y], tip], colour, 1.5, dash);
    this.line([barb(0.45), tip, barb(-0.45)], colour, 1.5);
  }
}
