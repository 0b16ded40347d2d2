"use strict";
// Finding a building by its name, address or identifier, or a place by its coordinates.
const MOST_MATCHES = 8;
// Letters that Unicode does not take apart into a plain one and an accent.
const PLAIN_LETTERS = { ł: "l", ø: "o", đ: "d", ð: "d", ħ: "h", ı: "i", ß: "ss", æ: "ae", œ: "oe", þ: "th" };
const plain = (text) =>
  text.toLowerCase().replace(/['’‘ʼ`´]/g, "").normalize("NFKD").replace(/\p{M}/gu, "").replace(/[łøđðħıßæœþ]/g, (letter) => PLAIN_LETTERS[letter]);
const wordsOf = (text) => plain(text).split(/[^\p{L}\p{N}]+/u).filter(Boolean);
let entries;

// One coordinate, which may be in degrees, minutes and seconds, with a compass letter before or after it.
function coordinateOf(text) {
  const numbers = text.match(/\d+(?:\.\d+)?/g) ?? [];
  const letters = text.match(/[NSEW]/gi) ?? [];
  if (!numbers.length || numbers.length > 3 || letters.length > 1) return null;
  const size = numbers.reduce((sum, number, place) => sum + number / 60 ** place, 0);
  return /[-SW]/i.test(text) ? -size : size;
}

// Every way to read the text as two coordinates. A comma may part them, or be a decimal mark.
function pairsIn(query) {
  const bare = query.replace(/\b(x|y|lat\w*|lon\w*|lng|easting|northing|point)(?![a-z])\s*[:=]?/gi, " ").replace(/[()[\]{}]/g, " ").replace(/[−–]/g, "-");
  if (/[^\d\s.,;/+\-°º'′’"″”NSEW]/i.test(bare)) return [];
  const readings = [bare, bare.replace(/(\d),(\d)/g, "$1.$2"), bare.replace(/(\d),(\d{3})\b/g, "$1$2"), bare.replace(/^([^,]*\d),(\d+),(-?\d+),/, "$1.$2 $3.")];
  return readings.flatMap((text) => {
    const cuts = [...text.matchAll(/[\s,;/]+|(?<=[NSEW])(?=\d)/gi)].map((gap) => [text.slice(0, gap.index), text.slice(gap.index + gap[0].length)]);
    const isAlike = (halves) => new Set(halves.map((half) => `${half.match(/\d+(\.\d+)?/g)?.length} ${/[NSEW]/i.test(half)}`)).size === 1;
    return cuts.filter((halves) => isAlike(halves) && !/\d,\d/.test(halves.join(" "))).map((halves) => halves.map(coordinateOf));
  }).filter((pair) => !pair.includes(null));
}

function placeOf(pairs) {
  const inDegrees = ([east, north]) => (Math.abs(east) <= 360 && Math.abs(north) <= 90 ? [fromGlobe(east, north)] : []);
  const inMetres = ([x, y]) => L.latLng(y - data.north, x - data.west);
  const readings = pairs.flatMap(([first, second]) => [...inDegrees([second, first]), ...inDegrees([first, second]), inMetres([first, second]), inMetres([second, first])]);
  return readings.find((position) => extent.contains(position));
}

function siteMatch(list, index, isSure) {
  const label = [titleOf(list, index), list.id[index]].filter(Boolean).join(" · ");
  return { text: `${label} (${list === roofs ? `rank ${rankOf(index)}` : "no estimate"})`, open: () => goToSite(list, index), isSure };
}

function placeMatch(place) {
  const found = siteAt(place);
  const nothing = !roofs ? "This run assessed no buildings." : data.left_out ? "No building that this file lists stands here." : "No building stands here.";
  return found ? siteMatch(...found, true) : { text: "Go to this place", open: () => goTo(place, nothing), isSure: true };
}

function matchesOf(query) {
  entries ??= (roofs ? [roofs, others] : []).flatMap((list) =>
    list.id.map((id, index) => ({ list, index, id, words: wordsOf(`${id} ${titleOf(list, index)}`) })));
  const exact = entries.filter(({ id }) => id.toLowerCase() === query.trim().toLowerCase());
  const place = exact.length ? null : placeOf(pairsIn(query));
  if (place) return [placeMatch(place)];
  const asked = wordsOf(query);
  const rest = entries.filter((entry) => asked.length && !exact.includes(entry) && asked.every((part) => entry.words.some((word) => word.includes(part))));
  // "12 High Street" comes before "112 High Street".
  const isWhole = ({ words }) => asked.every((part) => words.includes(part));
  rest.sort((first, second) => isWhole(second) - isWhole(first));
  // Part of a word may be the whole of a building that the file leaves out, so Enter does not open it.
  return [...exact, ...rest].slice(0, MOST_MATCHES).map((entry) =>
    siteMatch(entry.list, entry.index, exact.includes(entry) || isWhole(entry) || !(data.left_out || /\d/.test(query))));
}

function showMatches() {
  const query = element("query").value;
  const matches = query.trim() ? matchesOf(query) : [];
  const notes = [];
  if (pairsIn(query).length && !matches[0]?.isSure) notes.push("That place is not on this map.");
  else if (query.trim() && !matches.length) notes.push(`Nothing matches among the ${whole(entries.length)} buildings in this file.`);
  if (query.trim() && data.left_out && !matches[0]?.isSure) {
    notes.push(`To stay small, this file leaves out ${whole(data.left_out)} buildings. They are in ${data.all_buildings}.`);
  }
  const buttons = matches.map(({ text, open }) => create("button", { type: "button", textContent: text, onclick: open }));
  element("matches").replaceChildren(...buttons, notes.join(" "));
  return matches;
}

element("query").addEventListener("input", showMatches);
element("search").addEventListener("submit", (event) => {
  event.preventDefault();
  const [first] = showMatches();
  if (first?.isSure) first.open();
});
