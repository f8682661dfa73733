// Axes and curves in an SVG element.

// Okabe and Ito's colours, which the colour-blind can tell apart, less their pale yellow.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const DASHES = ["none", "7 3", "2 3"];
const MOST_OVERLAID = COLOURS.length * DASHES.length;

const penFor = (index) => ({
  stroke: COLOURS[index % COLOURS.length],
  "stroke-dasharray": DASHES[Math.floor(index / COLOURS.length)],
});

/** At most about `count` round values in a range, each with its label. */
function linearTicks([low, high], count) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = decade * [1, 2, 5, 10, 20].find((size) => (high - low) / (size * decade) <= count);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, k) => {
    const value = significant((first + k) * step, 12);
    const extreme = value && (Math.abs(value) < 1e-4 || Math.abs(value) >= 1e7);
    return [value, extreme ? value.toExponential().replace("+", "") : `${value}`];
  });
}

/** The same for a range of log M, at round molar masses. */
function massTicks([low, high], count) {
  if (high - low < 0.9)
    return linearTicks([10 ** low, 10 ** high], count).map(([m]) => [Math.log10(m), massText(Math.log10(m))]);
  const each = count / (high - low);
  const leads = each >= 3 ? [1, 2, 5] : each >= 2 ? [1, 3] : [1];
  const ticks = [];
  for (let decade = Math.floor(low); decade <= high; decade += Math.ceil(1 / each))
    ticks.push(...leads.map((lead) => decade + Math.log10(lead)));
  return ticks.filter((tick) => tick >= low && tick <= high).map((tick) => [tick, massText(tick)]);
}

class Chart {
  /** Clears the element and draws the axes. What is `add`ed is cut off at them. */
  constructor(element, { xRange, yRange, xLabel, yLabel, xTicks = linearTicks, top = 10 }) {
    const { width, height } = element.getBoundingClientRect();
    const [left, right, bottom] = [72, Math.max(width - 14, 172), Math.max(height - 38, top + 50)];
    Object.assign(this, { element, xRange, yRange, left, right, top, bottom });
    const size = { width: right - left, height: bottom - top };
    this.area = svg("svg", { x: left, y: top, ...size, viewBox: `${left} ${top} ${size.width} ${size.height}` });
    fill(
      element,
      xTicks(xRange, Math.max(size.width / 70, 2)).map(([value, label]) => [
        svg("path", { class: "grid", d: `M${this.x(value)} ${top}V${bottom}` }),
        svg("text", { x: this.x(value), y: bottom + 15 }, label),
      ]),
      linearTicks(yRange, Math.max(size.height / 36, 2)).map(([value, label]) => [
        svg("path", { class: "grid", d: `M${left} ${this.y(value)}H${right}` }),
        svg("text", { class: "end", x: left - 6, y: this.y(value) + 4 }, label),
      ]),
      svg("text", { x: (left + right) / 2, y: bottom + 32 }, xLabel),
      svg("text", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)` }, yLabel),
      this.area,
      svg("rect", { class: "frame", x: left, y: top, ...size }),
    );
  }

  x = (value) => rescaled(value, this.xRange, [this.left, this.right]);
  y = (value) => clamp(rescaled(value, this.yRange, [this.bottom, this.top]), -1e5, 1e5);
  xAt = (pixel) => rescaled(pixel, [this.left, this.right], this.xRange);
  yAt = (pixel) => rescaled(pixel, [this.bottom, this.top], this.yRange);

  add(tag, attributes, ...children) {
    return this.area.appendChild(svg(tag, attributes, ...children));
  }

  /** The path through arrays `x` and `y`. Of many points at one pixel, only the extremes count. */
  path({ x, y }) {
    const points = [];
    for (let first = 0, stop = 1; first < x.length; first = stop++) {
      const pixel = this.x(x[first]);
      while (Math.abs(this.x(x[stop]) - pixel) < 0.7) stop++;
      const extremes = new Set(extent(y.slice(first, stop)));
      const ordered = y[first] > y[stop - 1] ? [...extremes].reverse() : extremes;
      for (const value of ordered) points.push(`${pixel.toFixed(1)} ${this.y(value).toFixed(1)}`);
    }
    return points.length ? `M${points.join("L")}` : "";
  }

  /** The attributes of a rectangle between two values of x. */
  band([low, high], height = this.bottom - this.top) {
    return { x: this.x(low), width: Math.max(this.x(high) - this.x(low), 0), y: this.top, height };
  }
}

const rescaled = (value, [a, b], [p, q]) => p + ((value - a) * (q - p)) / (b - a);
