// Names on a map. Each takes the spot where it hides least of the stops and of earlier names.

const LETTER_WIDTH = 7.2, LINE_HEIGHT = 14, LABEL_GAP = 6;
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0]];

// `dots` are pixels. The function that it returns puts words beside one of `anchors`.
function labeller(dots, width, height) {
  const taken = dots.map(([x, y]) => ({ x, y, halfWidth: 4, halfHeight: 4, harm: 1 }));
  const overlap = (a, b) =>
    Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth &&
    Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;

  return (kind, words, anchors, gap = LABEL_GAP) => {
    const halfWidth = (LETTER_WIDTH * String(words).length) / 2, halfHeight = LINE_HEIGHT / 2;
    const within = (value, half, size) => Math.max(half, Math.min(value, size - half));
    const spots = anchors.flatMap(([x, y]) =>
      SIDES.map(([right, down]) => ({
        x: within(x + right * (halfWidth + gap), halfWidth, width),
        y: within(y + down * (halfHeight + gap), halfHeight, height),
        halfWidth,
        halfHeight,
        harm: 100,
      }))
    );
    const harms = spots.map((spot) => sum(taken.map((box) => overlap(spot, box) * box.harm)));
    const best = spots[harms.indexOf(extent(harms)[0])];
    taken.push(best);
    return svg("text", { class: kind, x: best.x, y: best.y + 4 }, words);
  };
}
