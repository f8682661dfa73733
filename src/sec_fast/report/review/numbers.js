// Numbers: small sums, and how they are written.

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** The least and the greatest of the values. */
function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** A range widened by shares of its length. */
function padded([low, high], below, above = below) {
  const length = high - low || Math.abs(high) || 1;
  return [low - below * length, high + above * length];
}

/** How many of the ascending values are under `value`. */
function countBelow(ascending, value) {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** With the fewest decimals that keep it within half of `step`. */
function roundedTo(value, step) {
  return Number(value.toFixed(clamp(Math.ceil(-Math.log10(step)), 0, 20)));
}

const significant = (value, digits) => Number(value.toPrecision(digits));

const wholeNumbers = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const whole = (value) => wholeNumbers.format(value);
const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
const spanText = (ends) => ends.map((end) => significant(end, 4)).join(" to ");

function averageText(value, name = "mn") {
  if (value == null) return "";
  if (value >= 1e7 || (name === "dispersity" && value >= 1e4)) return value.toExponential(3).replace("+", "");
  return name === "dispersity" ? value.toFixed(value < 100 ? 3 : 0) : whole(value);
}

function changeText(value, before) {
  const percent = 100 * (value / before - 1);
  if (percent > 900) return `× ${significant(value / before, 2)}`;
  return `${percent <= -0.05 ? "−" : "+"}${Math.abs(percent).toFixed(1)}%`;
}

/** A molar mass, such as "20k", from its logarithm. */
function massText(logM) {
  const mass = significant(10 ** logM, 3);
  if (mass >= 1e9 || mass < 1) return mass.toExponential().replace("+", "");
  return mass >= 1e6 ? `${mass / 1e6}M` : mass >= 1e3 ? `${mass / 1e3}k` : `${mass}`;
}
