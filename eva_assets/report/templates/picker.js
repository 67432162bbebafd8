// Choosing a station: by the list, by search, on the map, or by a link that ends in #station=NAME.

const linkedStation = () => sheets.names.indexOf(new URLSearchParams(location.hash.slice(1)).get("station"));
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

let chosen = linkedStation() < 0 ? sheets.first : linkedStation();
let moveRing;
let drawnWidth;

function listStations(stations) {
  const label = (i) => sheets.names[i] + (sheets.gauged[i] ? "" : " (ungauged)");
  byId("station").replaceChildren(...stations.map((i) => new Option(label(i), i)));
  byId("station").value = chosen;
}

function showChosen() {
  byId("station").value = chosen;
  moveRing(chosen);
  showSheet(chosen);
  showOwnFlags(chosen);
}

function choose(station) {
  chosen = station;
  history.replaceState(null, "", `#${new URLSearchParams({ station: sheets.names[station] })}`);
  showChosen();
}

function chooseAmongAll(station) {
  byId("search").value = byId("matches").textContent = "";
  listStations([...sheets.names.keys()]);
  choose(station);
}

function search() {
  const wanted = folded(byId("search").value.trim());
  const found = [...sheets.names.keys()].filter((i) => folded(sheets.names[i]).includes(wanted));
  byId("matches").textContent = wanted ? `${grouped(found.length)} found` : "";
  listStations(found.length ? found : [chosen]);
  const exact = found.find((i) => folded(sheets.names[i]) === wanted);
  if (wanted && found.length) choose(exact ?? found[0]);
}

function drawAll() {
  drawnWidth = document.body.clientWidth;
  moveRing = drawMap(byId("map"), byId("period").selectedIndex, chooseAmongAll);
  showChosen();
  showFlagged();
}

byId("explorer").hidden = false;
listStations([...sheets.names.keys()]);
drawAll();

byId("station").addEventListener("change", (event) => choose(Number(event.target.value)));
byId("search").addEventListener("input", search);
byId("period").addEventListener("change", drawAll);
addEventListener("hashchange", () => linkedStation() < 0 || chooseAmongAll(linkedStation()));
addEventListener("resize", () => document.body.clientWidth === drawnWidth || drawAll());
addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details.printed")) details.open = true;
});
