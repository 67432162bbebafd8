// The stations, coloured by their return level.

const RAMP = [[255, 255, 204], [161, 218, 180], [65, 182, 196], [44, 127, 184], [20, 36, 120]];

function colour(share) {
  const position = share * (RAMP.length - 1);
  const below = Math.min(Math.floor(position), RAMP.length - 2);
  const mix = (channel, i) => Math.round(channel + (position - below) * (RAMP[below + 1][i] - channel));
  return `rgb(${RAMP[below].map(mix)})`;
}

// Returns a function that moves the ring to a station.
function drawMap(holder, period, choose) {
  const onCurve = sheets.curvePeriods.indexOf(sheets.periods[period]);
  const levels = sheets.curves.map((curve) => curve[0][onCurve]);
  const [low, high] = [0.995 * Math.min(...levels), 1.005 * Math.max(...levels) || 1];
  const title = `${grouped(sheets.periods[period])}-year level (${sheets.units})`;
  const [wide, tall] = [Math.max(...sheets.east), Math.max(...sheets.north)];
  const aspect = Math.min(Math.max(tall / wide + 0.2 || 0, 0.7), 1.15);
  const { svg, width, height } = canvas(holder, aspect, `Map of the ${title}`);
  const floor = height - 56;
  const perKm = Math.min((width - 44) / Math.max(wide, 1), (floor - 64) / Math.max(tall, 1));
  const places = sheets.east.map((east, i) => [
    width / 2 + perKm * (east - wide / 2),
    floor / 2 - 10 - perKm * (sheets.north[i] - tall / 2),
  ]);
  const radius = Math.min(Math.max((0.18 * width) / Math.sqrt(places.length), 1.8), 8);

  shape(svg, "rect", { width, height: floor, class: "land" });
  places.forEach((place, i) => {
    const dot = drawStation(svg, place, radius, sheets.gauged[i]);
    dot.setAttribute("fill", colour((levels[i] - low) / (high - low)));
    shape(dot, "title", {}, `${sheets.names[i]}: ${sheets.returnLevels[i][period][0]} ${sheets.units}`);
  });
  drawScaleBar(svg, floor - 10, roundStep(width / 10 / perKm), perKm);
  drawColourKey(svg, width, floor + 22, low, high, title);
  svg.addEventListener("click", (event) => choose(nearest(svg, places, event)));
  const ring = shape(svg, "circle", { r: radius + 4.5, class: "chosen" });
  return (station) => ring.setAttribute("transform", `translate(${places[station]})`);
}

function drawStation(svg, [x, y], radius, gauged) {
  const look = { class: "station", stroke: "#22292f", "stroke-width": radius / 10 };
  if (gauged) return shape(svg, "circle", { cx: x, cy: y, r: radius, ...look });
  const r = 1.2 * radius;
  return shape(svg, "path", { d: `M${x - r},${y}l${r},${-r}l${r},${r}l${-r},${r}z`, ...look });
}

function drawScaleBar(svg, y, km, perKm) {
  shape(svg, "path", { d: `M12,${y - 5}v5h${km * perKm}v-5`, class: "axis" });
  shape(svg, "text", { x: 18 + km * perKm, y: y + 1, class: "faint" }, `${grouped(km)} km`);
}

function drawColourKey(svg, width, y, low, high, title) {
  const x = scale(low, high, 14, width - 14);
  const gradient = shape(svg, "linearGradient", { id: "ramp" });
  RAMP.forEach((rgb, i) => shape(gradient, "stop", { offset: i / (RAMP.length - 1), "stop-color": `rgb(${rgb})` }));
  shape(svg, "text", { x: 14, y: y - 6 }, title);
  shape(svg, "rect", { x: 14, y, width: width - 28, height: 10, fill: "url(#ramp)" });
  for (const tick of roundTicks(low, high, 7)) {
    shape(svg, "line", { x1: x(tick), x2: x(tick), y1: y + 10, y2: y + 14, class: "axis" });
    shape(svg, "text", { x: x(tick), y: y + 27, "text-anchor": "middle" }, grouped(tick));
  }
}

// A finger is wider than a dot, so any click goes to the nearest station.
function nearest(svg, places, event) {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const distances = places.map(([x, y]) => Math.hypot(x - at.x, y - at.y));
  return distances.indexOf(Math.min(...distances));
}
