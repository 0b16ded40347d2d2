"use strict";
// The sites and the other buildings in this file: where they lie, and what is said of them.
const roofs = data.roofs;
const others = data.others;
// The columns that prices change, and the sites' order. prices.js replaces these.
let judged = roofs;
let order = [...(roofs?.id.keys() ?? [])];

const whole = (number) => number.toLocaleString("en");
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const filledIn = (template, values) => template.replace(/{(\w+)}/g, (_, name) => values[name]);
const inCurrency = (amount) => data.in_currency.pattern.replace("{}", () => amount);
const positionOf = (index) => L.latLng(roofs.y[index] - data.north, roofs.x[index] - data.west);
const titleOf = (list, index) => [list.name[index], list.address[index]].filter(Boolean).join(", ");
const verdictOf = (index) => data.reasons[judged.reason[index]][0];
const rankOf = (index) => order.indexOf(index) + 1;
const ringsOf = (shape) => shape.map((ring) => Array.from({ length: ring.length / 2 }, (_, at) => [ring[2 * at + 1] / 2, ring[2 * at] / 2]));

function isInside({ lat, lng }, shape) {
  let crossings = 0;
  for (const ring of ringsOf(shape)) {
    ring.forEach(([y, x], at) => {
      const [lastY, lastX] = ring.at(at - 1);
      if (y > lat !== lastY > lat && lng < x + ((lat - y) / (lastY - y)) * (lastX - x)) crossings++;
    });
  }
  return crossings % 2 === 1;
}

// The list and the index of what stands at a place. A building comes before the open ground around it.
function siteAt(place) {
  if (!roofs) return null;
  const holding = (list) => [...list.id.keys()].filter((index) => isInside(place, list.shapes[index])).map((index) => [list, index]);
  const isGround = ([list, index]) => list.mount?.[index] === "ground";
  const found = [...holding(roofs), ...holding(others)].sort((first, second) => isGround(first) - isGround(second));
  const beside = order.find((index) => map.distance(place, positionOf(index)) < 2);
  return found[0] ?? (beside === undefined ? null : [roofs, beside]);
}

function figureText(name, value) {
  if (value === null || value === undefined) return "";
  if (name.startsWith("chance_")) return value < 0.005 ? "under 1%" : value >= 0.995 ? "over 99%" : `${Math.round(100 * value)}%`;
  const digits = roofs.decimals[name];
  return value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

// The sentences, and the rule that chooses among them, are those of money.py.
function moneyOf(index) {
  const valueOf = (name) => judged[name]?.[index] ?? null;
  const isSaid = ({ needs, sign, unless }) =>
    valueOf(needs) !== null && valueOf(unless) === null && [0, valueOf(needs) < 0 ? -1 : 1].includes(sign);
  const sentenceOf = ({ template, needs }) => {
    const amount = figureText(needs, Math.abs(valueOf(needs)));
    return filledIn(template, { life: data.life, [needs]: data.in_currency.columns.includes(needs) ? inCurrency(amount) : amount });
  };
  return data.money.filter(isSaid).map(sentenceOf).join(" ");
}

function boxOf(lines) {
  const box = create("div");
  for (const [tag, textContent, className = ""] of lines) if (textContent) box.append(create(tag, { textContent, className }));
  return box;
}

function describeSite(index) {
  const figure = (name) => figureText(name, judged[name][index]);
  const [longitude, latitude] = toGlobe(roofs.x[index], roofs.y[index]);
  const [, reason, canStand] = data.reasons[judged.reason[index]];
  const [verdict] = data.verdicts[verdictOf(index)];
  const chance = data.odds.columns[judged.reason[index]];
  const odds = judged[chance] ? filledIn(data.odds.sentence, { chance: figure(chance) }) : "";
  return boxOf([
    ["b", `Rank ${rankOf(index)}: ${roofs.mount?.[index] === "ground" ? "" : "building "}${roofs.id[index]}`],
    ["div", titleOf(roofs, index)],
    ["div", roofs.option?.[index] && `Option: ${roofs.option[index]}`],
    ["p", `${capitalised(verdict)}: ${reason}. ${odds}`.trim(), verdict.replace(" ", "-")],
    ["div", `Wind: ${figure("wind_speed")} m/s (likely ${figure("wind_speed_low")} to ${figure("wind_speed_high")}), at ${figure("hub_height")} m`],
    ["div", canStand && `Energy: ${figure("net_energy")} kWh a year, after losses`],
    ["div", roofs.cautions[index] && `Caution: ${roofs.cautions[index]}`],
    ["div", moneyOf(index)],
    ["small", `Turbulence ${figure("turbulence_intensity")}% · ${latitude.toFixed(5)}, ${longitude.toFixed(5)}`],
  ]);
}

const describeOther = (index) =>
  boxOf([["b", `Building ${others.id[index]}`], ["div", titleOf(others, index)], ["p", `No estimate: ${others.status[index]}.`]]);
