// Builds the chosen run's charts, and keeps them and the scene at the slider's time.

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const data = JSON.parse(byId("data").textContent);
const colourOf = (number) => data.colours[number % data.colours.length];
const [earliest, latest] = range(data.runs.map(({ start, end }) => [start, end]));
const span = [earliest, Math.max(latest, earliest + 0.1)];
const MOODS = {
  moving: { label: "under way", colour: "#b9cfec" },
  done: { label: "arrived or retired", colour: "#a9d8be" },
  held: { label: "stopped or held up", colour: RED },
  silent: { label: "controller silent", colour: "#5d6b7a" },
  unknown: { label: "pose unknown", colour: "#e0a526" },
};
const MOOD_OF = { active: "moving", arrived: "done", retired: "done", silent: "silent" };

let chosen = 0, run, scene, charts, time = 0, animation = null;

// Every card is laid out before any chart measures its width.
function fill(section, wanted) {
  const holder = section.querySelector(".charts") ?? section;
  holder.replaceChildren();
  section.hidden = !wanted.length;
  const cards = wanted.map(() => add(holder, "div", { class: "card" }));
  return wanted.map(({ title, height = 190, left = 56, draw }, i) => {
    add(cards[i], "h3", {}, title);
    const chart = new TimeChart(cards[i], span, height, left, seek);
    draw(chart);
    return chart;
  });
}

function eachLaw(pick) {
  return data.runs.map((each, i) => ({ ...pick(each), label: each.law, colour: colourOf(i), width: each === run ? 2 : 1 }));
}

function barrierCharts() {
  const gaps = run.robots.flatMap((robot) => robot.gaps);
  return run.barriers.map(({ name, least }, i) => ({
    title: name,
    draw: (chart) => chart.plot(eachLaw((each) => each.barriers[i]), { gaps, least, floor: true }),
  }));
}

function interventionCharts() {
  if (run.intervention.low.every((value) => value === null)) return [];
  const [times, own, central, fixed] = run.yardsticks;
  const mean = (values) => (values.length ? `, mean ${(values.reduce((a, b) => a + b) / values.length).toPrecision(3)}` : "");
  const series = [
    { times, low: fixed, colour: "#aab4bf", label: `fixed split${mean(fixed)}` },
    { times, low: central, colour: INK, width: 1, label: `central optimum${mean(central)}` },
    { ...run.intervention, colour: colourOf(chosen), width: 2, label: `this run${mean(own)}` },
  ].filter((each) => each.times.length);
  const wanted = [{ title: `On the states of this run (${run.law})`, height: 220, draw: (chart) => chart.plot(series) }];
  if (data.runs.length > 1) {
    wanted.push({ title: "Each law on its own run", height: 220, draw: (chart) => chart.plot(eachLaw((each) => each.intervention)) });
  }
  return wanted;
}

function negotiationCharts() {
  return run.negotiations.flatMap((shared) =>
    ["multipliers", "y"].map((key) => ({
      title: `${shared.name}: ${key}`,
      draw: (chart) => chart.plot(shared.members.map((robot, i) => (
        { times: run.times, low: shared[key][i], colour: colourOf(robot), width: 1.25, label: data.robots[robot].name }
      ))),
    })));
}

function drawStates(chart) {
  const pitch = (chart.bottom - chart.top) / run.robots.length;
  run.robots.forEach(({ state, gaps }, number) => {
    const top = chart.top + number * pitch, bottom = top + pitch - 3;
    const moods = state.map((code) => (code === null ? null : MOODS[MOOD_OF[data.states[code]] ?? "held"]));
    chart.rule((top + bottom) / 2, data.robots[number].name);
    for (let first = 0, next = 1; first < moods.length; next++) {
      if (moods[next] === moods[first]) continue;
      if (moods[first]) chart.box(run.times[first], run.times[next] ?? run.end, top, bottom, moods[first].colour);
      first = next;
    }
    for (const [start, end] of gaps) chart.box(start, end, top, bottom, MOODS.unknown.colour);
  });
  chart.legend(Object.values(MOODS));
}

function showRobots() {
  const moment = new Moment(run, time), table = byId("now");
  const speed = (columns) => (moment.column(columns)[0] === null ? "" : Math.hypot(...moment.column(columns)).toFixed(2));
  table.replaceChildren();
  const head = add(table, "tr");
  ["Robot", "State", "m/s", "Nominal"].forEach((label, i) => add(head, "th", { class: i > 1 ? "number" : "" }, label));
  run.robots.forEach((robot, number) => {
    const row = add(table, "tr"), name = add(row, "td"), state = data.states[robot.state[moment.frame]];
    add(name, "span", { class: "dot", style: `background: ${colourOf(number)}` });
    name.append(data.robots[number].name);
    if (!moment.position(robot)) add(row, "td", { class: "doubt" }, "pose unknown");
    else add(row, "td", { class: MOOD_OF[state] && state !== "silent" ? "quiet" : "bad" }, state ?? "");
    for (const columns of [robot.velocity, robot.nominal]) add(row, "td", { class: "number" }, speed(columns));
  });
}

function seek(wanted) {
  time = Math.min(Math.max(wanted, span[0]), span[1]);
  byId("slider").value = time;
  byId("clock").textContent = `${time.toFixed(2)} s`;
  scene.draw(time);
  showRobots();
  for (const chart of charts) chart.showTime(time);
}

function choose(number) {
  [chosen, run] = [number, data.runs[number]];
  for (const node of all("[data-run]")) node.hidden = Number(node.dataset.run) !== number;
  all(".law").forEach((card, i) => {
    card.classList.toggle("chosen", i === number);
    new Scene(card.querySelector("canvas"), data, data.runs[i]).drawPaths(Infinity);
  });
  scene = new Scene(byId("scene"), data, run);
  const left = Math.min(16 + 7 * Math.max(...data.robots.map(({ name }) => name.length)), 180);
  const states = { title: "State", height: 30 + 16 * run.robots.length, left, draw: drawStates };
  charts = [
    ...fill(byId("barriers"), barrierCharts()),
    ...fill(byId("intervention"), interventionCharts()),
    ...fill(byId("negotiation"), negotiationCharts()),
    ...fill(byId("states"), [states]),
  ];
  seek(time);
}

function setPlaying(playing) {
  cancelAnimationFrame(animation);
  animation = null;
  byId("play").textContent = playing ? "Pause" : "Play";
  if (!playing) return;
  if (time >= span[1]) seek(span[0]);
  let before = null;
  const step = (now) => {
    seek(time + ((now - (before ?? now)) / 1000) * byId("speed").value);
    before = now;
    if (time < span[1]) animation = requestAnimationFrame(step);
    else setPlaying(false);
  };
  animation = requestAnimationFrame(step);
}

[byId("slider").min, byId("slider").max] = span;
byId("slider").oninput = (event) => seek(Number(event.target.value));
byId("play").onclick = () => setPlaying(animation === null);
for (const card of all(".law")) card.onclick = () => choose(Number(card.dataset.law));
for (const button of all(".moment")) {
  button.onclick = () => {
    setPlaying(false);
    seek(Number(button.dataset.time));
    byId("motion").scrollIntoView({ block: "nearest" });
  };
}
addEventListener("resize", () => choose(chosen));
choose(0);
