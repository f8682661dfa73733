// Reading the sketches that sketch.py and packed_trace.py write. Each is unpacked when first shown.

const OUTLINE = { points: 160, scales: 17, fullScale: 32000 };
const MOST_UNPACKED = 100;
const unpacked = new Map();
let packed;

/** A promise of a run's `outline` and `trace`. Either may be missing. */
function sketchOf(run) {
  packed ??= byId("sketches").textContent.split("\n");
  const sketch = unpacked.get(run) ?? unpack(packed[run.index]);
  unpacked.delete(run);
  unpacked.set(run, sketch);
  if (unpacked.size > MOST_UNPACKED) unpacked.delete(unpacked.keys().next().value);
  return sketch;
}

async function unpack(base64) {
  if (!base64) return {};
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const scales = new Float32Array(bytes.buffer, 4, OUTLINE.scales);
  const curves = new Int16Array(bytes.buffer, 4 + scales.byteLength, 2 * OUTLINE.points);
  const deflated = new Response(bytes.subarray(curves.byteOffset + curves.byteLength)).body;
  const inflated = new Response(deflated.pipeThrough(new DecompressionStream("deflate")));
  return { outline: readOutline(scales, curves), trace: readTrace(await inflated.arrayBuffer()) };
}

function readOutline(scales, curves) {
  const { points, fullScale } = OUTLINE;
  const [uncorrected, corrected] = [0, 1].map((k) => {
    const [low, high, height] = scales.subarray(3 * k);
    const x = Array.from({ length: points }, (_, i) => low + ((high - low) * i) / (points - 1));
    return height && { x, y: x.map((_, i) => (height * curves[k * points + i]) / fullScale) };
  });
  return uncorrected && { uncorrected, corrected };
}

/** Bin i holds the points from edges[i] up to edges[i + 1]; `x`, `y` and `logM` are at its centre. */
function readTrace(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  const planes = new Uint8Array(buffer, 4 + length);
  const [counts, levels, scatter, logSteps] = [0, 1, 2, 3].map((k) => readColumn(planes, k));
  const { start, step, offset, quantum, logQuantum } = header;
  const edges = [0, ...runningSums(counts)];
  return {
    ...header,
    edges,
    range: [start, start + step * (edges.at(-1) - 1)],
    x: counts.map((count, i) => start + step * (edges[i] + (count - 1) / 2)),
    y: levels.map((level) => offset + quantum * level),
    scatter: scatter.map((level) => quantum * level),
    logM: logQuantum && runningSums(logSteps).map((level) => logQuantum * level),
  };
}

function readColumn(planes, column) {
  const bins = planes.length / 16;
  const steps = new Float64Array(bins).map((_, i) => {
    let folded = 0;
    for (let byte = 0; byte < 4; byte++) folded |= planes[(4 * column + byte) * bins + i] << (8 * byte);
    return (folded >>> 1) ^ -(folded & 1);
  });
  return runningSums(steps);
}

function runningSums(values) {
  let sum = 0;
  return values.map((value) => (sum += value));
}
