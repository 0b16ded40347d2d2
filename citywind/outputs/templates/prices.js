"use strict";
// The reader's own prices. This is the money of assessment/appraisal.py, and a test holds the two together.
const pricing = data.prices;

function pricesIn(read) {
  const amount = (input) => Math.max(Number(read(input)), 0) || 0;
  return { costs: [...document.querySelectorAll(".cost")].map(amount), price: amount(element("price")), grant: amount(element("grant")) };
}

const isPriced = ({ costs, price }) => price > 0 && costs.every((cost) => cost > 0);

function moneyAt(energy, offer, { costs, price, grant }) {
  const { annuity, whole_cost: wholeCost } = pricing;
  const cost = costs[offer];
  const granted = Math.min(grant, cost || Infinity);
  const breakEvenKwh = (energy * annuity) / wholeCost;
  return {
    break_even_cost: price ? breakEvenKwh * price + granted / wholeCost : null,
    cost_of_energy: cost && energy > 0 ? (cost - granted / wholeCost) / breakEvenKwh : null,
    net_present_value: cost && price ? energy * price * annuity - cost * wholeCost + granted : null,
  };
}

const pays = (energy, offer, prices) => moneyAt(energy, offer, prices).net_present_value >= 0;

function judge(prices) {
  const { PAYS, MAY_PAY, LOSES } = pricing.reasons;
  const columns = { reason: [], break_even_cost: [], cost_of_energy: [], net_present_value: [] };
  pricing.unpriced_reason.forEach((unpriced, index) => {
    const [offer, canStand] = [pricing.offer[index], data.reasons[unpriced][2]];
    const [expected, hoped] = [pricing.net_energy, pricing.net_energy_high].map((energies) => pays(energies[index], offer, prices));
    columns.reason.push(canStand && isPriced(prices) ? (expected ? PAYS : hoped ? MAY_PAY : LOSES) : unpriced);
    for (const [name, value] of Object.entries(moneyAt(pricing.net_energy[index], offer, prices))) columns[name].push(canStand ? value : null);
  });
  return { ...roofs, ...columns, chance_pays: null };
}

// With one offer the order is that of the energy, which no price changes.
function bestFirst(prices) {
  const merits = isPriced(prices) ? judged.net_present_value : pricing.net_energy;
  const merit = (index) => (data.reasons[judged.reason[index]][2] ? merits[index] : -1e300);
  const indices = [...roofs.id.keys()];
  return pricing.offers.length > 1 ? indices.sort((first, second) => merit(second) - merit(first)) : indices;
}

const existing = () => order.filter((index) => !roofs.is_planned?.[index]);

// The sites by their reason, and the kWh of those that pay. Those that the file leaves out are known to 0.1 kWh.
function totalsAt(prices) {
  const { PAYS, MAY_PAY, LOSES } = pricing.reasons;
  const counts = [...pricing.left_out.reasons];
  let energy = 0;
  if (isPriced(prices)) {
    const paying = (rows) => rows.filter(([offer, kwh]) => pays(kwh, offer, prices));
    const count = (rows) => rows.reduce((sum, row) => sum + row[2], 0);
    const { net_energy: expected, net_energy_high: hoped } = pricing.left_out;
    counts.fill(0, 0, PAYS);
    counts[PAYS] = count(paying(expected));
    counts[MAY_PAY] = count(paying(hoped)) - counts[PAYS];
    counts[LOSES] = count(hoped) - count(paying(hoped));
    energy = paying(expected).reduce((sum, [, kwh, sites]) => sum + kwh * sites, 0);
  }
  const isRough = counts[PAYS] + counts[MAY_PAY] > 0;
  for (const index of existing()) {
    counts[judged.reason[index]]++;
    if (judged.reason[index] === PAYS) energy += pricing.net_energy[index];
  }
  const byVerdict = data.verdicts.map((_, verdict) => counts.reduce((sum, count, reason) => sum + count * (data.reasons[reason][0] === verdict), 0));
  return { counts, byVerdict, energy, isRough };
}

function pricesSentence(prices) {
  const { phrases, prices: sentence } = pricing.sentences;
  const given = { turbine_cost: prices.costs[pricing.offer[existing()[0]]], grant: prices.grant, energy_price: prices.price };
  const parts = Object.keys(given).filter((name) => given[name]).map((name) =>
    phrases[name].replace("{}", () => inCurrency(given[name].toLocaleString("en", { maximumSignificantDigits: 10 }))));
  const listed = [parts.slice(0, -1).join(", "), parts.at(-1)].filter(Boolean).join(" and ");
  return listed && filledIn(sentence, { listed });
}

function showAnswer(prices, { counts, byVerdict, energy, isRough }) {
  const { sentences, kind } = pricing;
  const [verdict, reason] = data.reasons[counts.findIndex(Boolean)];
  const [words] = data.verdicts[verdict];
  const sites = byVerdict.reduce((sum, count) => sum + count);
  const count = (isRough ? "about " : "") + whole(byVerdict[verdict]);
  const values = { kind, reason, count, verdict: capitalised(words), total: `${whole(sites)} ${kind}${sites === 1 ? "" : "s"}` };
  element("verdict").className = words.replace(" ", "-");
  element("verdict").firstChild.textContent = filledIn(verdict === byVerdict.length - 1 ? sentences.none : sentences.some, values);
  const best = existing().find((index) => verdictOf(index) === verdict) ?? existing()[0];
  const megawattHours = (energy / 1000).toLocaleString("en", { minimumFractionDigits: +(energy < 1e5), maximumFractionDigits: +(energy < 1e5) });
  const totals = filledIn(sentences.totals[Math.min(byVerdict[0], 2)], { count: whole(byVerdict[0]), energy: megawattHours, saved: "" });
  const lines = [`The best is ${roofs.name[best] || roofs.address[best] || roofs.id[best]}.`, moneyOf(best), isPriced(prices) && totals, pricesSentence(prices)];
  element("lead").textContent = lines.filter(Boolean).join(" ");
}

function showShortlist() {
  element("best").querySelectorAll("[data-roof]").forEach((row, place) => {
    const index = (row.dataset.roof = order[place]);
    const [longitude, latitude] = toGlobe(roofs.x[index], roofs.y[index]).map((degrees) => degrees.toFixed(6));
    const texts = { rank: place + 1, verdict: data.verdicts[verdictOf(index)][0], longitude, latitude };
    for (const cell of row.querySelectorAll("td:not(.id)")) {
      const [name] = cell.classList;
      cell.textContent = texts[name] ?? figureText(name, judged[name][index]);
    }
    row.querySelector("a").textContent = roofs.name[index] || roofs.address[index] || roofs.id[index];
    row.querySelector(".id small").textContent = [roofs.option?.[index], roofs.cautions[index]].filter(Boolean).join(", ");
  });
}

function showGroups() {
  const rows = [...document.querySelectorAll("#groups tbody tr")];
  if (!rows.length || pricing.left_out.reasons.some(Boolean)) return;
  const sums = rows.map(() => [0, 0, 0, 0, 0]);
  for (const index of existing().filter((index) => roofs.group[index] >= 0)) {
    const ofGroup = sums[roofs.group[index]];
    ofGroup[verdictOf(index)]++;
    if (verdictOf(index) > 0) continue;
    ofGroup[3] += pricing.net_energy[index];
    ofGroup[4] += judged.net_present_value[index];
  }
  rows.forEach((row, group) => sums[group].forEach((sum, column) => (row.cells[column + 1].textContent = whole(Math.round(sum)))));
}

function watchPrices() {
  const ofTheRun = pricesIn((input) => input.defaultValue);
  const changing = ["#verdict", "#lead", "#best tbody", "#groups tbody"].flatMap((selector) => [...document.querySelectorAll(selector)]);
  const originals = changing.map((part) => part.cloneNode(true));
  function update() {
    const prices = pricesIn((input) => input.value);
    const isTried = JSON.stringify(prices) !== JSON.stringify(ofTheRun);
    judged = isTried ? judge(prices) : roofs;
    order = isTried ? bestFirst(prices) : [...roofs.id.keys()];
    changing.forEach((part, at) => {
      part.replaceChildren(...originals[at].cloneNode(true).childNodes);
      part.className = originals[at].className;
    });
    const totals = totalsAt(prices);
    if (isTried && existing().length) {
      showAnswer(prices, totals);
      showShortlist();
      showGroups();
    }
    const tally = totals.byVerdict.map((count, verdict) => `${capitalised(data.verdicts[verdict][0])}: ${whole(count)}`);
    element("tally").textContent = totals.isRough && !isTried ? "" : tally.join(" · ");
    document.body.classList.toggle("is-tried", isTried);
    document.body.classList.toggle("is-priced", isPriced(prices));
    map.fire("judged");
  }
  element("prices").addEventListener("input", update);
  element("prices").addEventListener("reset", () => setTimeout(update));
  element("prices").addEventListener("submit", (event) => event.preventDefault());
  addEventListener("pageshow", () => setTimeout(update));
  update();
}

if (element("prices")) watchPrices();
