// One station's numbers and charts.

const gumbel = (period) => -Math.log(-Math.log1p(-1 / period));

function showSheet(station) {
  const name = sheets.names[station];
  byId("station-name").textContent = sheets.gauged[station] ? `Station ${name}` : `Ungauged site ${name}`;
  byId("month-name").textContent = byId("station-name").textContent;
  byId("station-about").textContent = sheets.about[station];
  const exceeded = sheets.exceeded.at(-1)[station];
  byId("station-exceeded").textContent = exceeded
    ? `Days above it at this gauge: ${exceeded[0]}, against ${exceeded[1]} expected.`
    : "";
  byId("has-maxima").hidden = !sheets.maxima[station].length;
  byId("no-maxima").hidden = !byId("has-maxima").hidden;
  fillTable("station-levels", sheets.periods.map((period, i) => [
    `${grouped(period)} years`,
    sheets.returnLevels[station][i],
  ]));
  fillTable("station-quantiles", sheets.monthNames.map((month, i) => [
    month,
    sheets.hasData[i] && sheets.quantiles[station].flatMap((level) => level[i]),
  ]));
  drawCurve(byId("curve"), station);
  drawBoxes(byId("boxes"), station);
}

function fillTable(id, rows) {
  const table = byId(id);
  table.tBodies[0].replaceChildren();
  for (const [heading, cells] of rows) {
    const row = add(table.tBodies[0], "tr");
    add(row, "th", heading).scope = "row";
    if (cells) cells.forEach((cell) => add(row, "td", cell || "–"));
    else add(row, "td", "no data in this month").colSpan = table.rows[0].cells.length - 1;
  }
}

function drawCurve(holder, station) {
  const [level, lower, upper] = sheets.curves[station];
  const maxima = sheets.maxima[station];
  const positions = sheets.positions[maxima.length];
  const largest = Math.max(...level, ...upper, ...maxima);
  const plot = amountPlot(holder, { aspect: 0.62, label: "Return-level plot", largest, below: 40 });
  const periods = [...sheets.curvePeriods, ...positions];
  const [shortest, longest] = [Math.min(...periods), Math.max(...periods)];
  const x = scale(shortest, longest, plot.left + 8, plot.right - 8, gumbel);
  const along = (amounts) => amounts.map((amount, i) => [x(sheets.curvePeriods[i]), plot.y(amount)]);

  const ticks = sheets.periodTicks.filter((tick) => tick >= shortest && tick <= longest);
  for (const tick of spaced(ticks, x, longest > 1000 ? 55 : 22)) plot.tick(x(tick), grouped(tick));
  const middle = { x: (plot.left + plot.right) / 2, y: plot.bottom + 35, "text-anchor": "middle" };
  shape(plot.svg, "text", { ...middle, class: "faint" }, "Return period (years)");
  if (lower[0] !== null) {
    shape(plot.svg, "path", { d: through([...along(lower), ...along(upper).reverse()]), class: "band" });
  }
  shape(plot.svg, "path", { d: through(along(level)), class: "level" });
  maxima.forEach((amount, i) => {
    const dot = shape(plot.svg, "circle", { cx: x(positions[i]), cy: plot.y(amount), r: 3 });
    shape(dot, "title", {}, `${sheets.maximaYears[station][i]}: ${amount} ${sheets.units}`);
  });
}

function drawBoxes(holder, station) {
  const [boxes, predicted] = [sheets.boxes[station], sheets.predicted[station]];
  const largest = Math.max(...boxes.flat(), ...predicted, ...sheets.pooled);
  const plot = amountPlot(holder, { aspect: 0.68, label: "Monthly boxplots", largest, cubeRoot: true });
  const x = scale(-0.5, 11.5, plot.left, plot.right);
  const slot = x(1) - x(0);
  sheets.monthNames.forEach((name, month) => {
    plot.tick(x(month), slot < 28 ? name[0] : name);
    if (boxes[month]) {
      drawBox(plot.svg, x(month), 0.28 * slot, boxes[month].map(plot.y));
    } else if (!sheets.hasData[month]) {
      const transform = `translate(${x(month) + 4},${plot.bottom - 8}) rotate(-90)`;
      shape(plot.svg, "text", { transform, class: "faint" }, "no data");
    }
  });
  for (const [amounts, kind] of [[sheets.pooled, "pooled"], [predicted, "predicted"]]) {
    const points = amounts.map((amount, month) => (amount === null ? null : [x(month), plot.y(amount)]));
    shape(plot.svg, "path", { d: through(points), class: kind });
  }
  if (!sheets.gauged[station]) {
    const middle = { x: x(5.5), y: plot.bottom - 70, "text-anchor": "middle", class: "faint" };
    shape(plot.svg, "text", middle, "Ungauged: no observations");
  }
}

function drawBox(svg, x, half, [least, q25, median, q75, most]) {
  const cap = (y) => `M${x - half / 2},${y}h${half}`;
  shape(svg, "path", { d: `M${x},${least}V${most}${cap(least)}${cap(most)}`, class: "axis" });
  shape(svg, "rect", { x: x - half, y: q75, width: 2 * half, height: q25 - q75, class: "box" });
  shape(svg, "line", { x1: x - half, x2: x + half, y1: median, y2: median, class: "median" });
}
