// Names on a map. Each takes the spot where it hides least of the map.

const LETTER_WIDTH = 7.2, LINE_HEIGHT = 14, LABEL_GAP = 6;
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [0, 2.3], [0, -2.3], [0, 3.6], [0, -3.6]]; // the last, further out

// Points along a line, close enough that no name fits between two.
const beads = (line) =>
  line.slice(1).flatMap(([x, y], i) => {
    const [dx, dy] = [line[i][0] - x, line[i][1] - y];
    const length = Math.ceil(Math.hypot(dx, dy) / LETTER_WIDTH);
    return Array.from({ length }, (_, k) => [x + (dx * k) / length, y + (dy * k) / length]);
  });

// Returns a function that puts words beside one of some pixels, clear of these routes' ways.
function labeller(ways, project, width, height) {
  const square = (half, harm) => ([x, y]) => ({ x, y, halfWidth: half, halfHeight: half, harm });
  const dots = ways.flat().filter((point) => point.id).map(project);
  const lines = ways.flatMap((way) => beads(way.map(project)));
  const taken = [...dots.map(square(4, 5)), ...lines.map(square(1, 1))];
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
        harm: 1e6, // a name had better cover any number of lines than another name
      }))
    );
    const harms = spots.map((spot) => sum(taken.map((box) => overlap(spot, box) * box.harm)));
    const best = spots[harms.indexOf(extent(harms)[0])];
    taken.push(best);
    return svg("text", { class: kind, x: best.x, y: best.y + 4 }, words);
  };
}
