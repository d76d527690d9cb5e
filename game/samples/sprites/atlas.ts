// Paints the sample's atlas: four columns of square frames.
const CELL = 256;
const INK = '#23202e';
export const COLUMNS = 4;
export const FRAME = { pine: 0, oak: 1, maple: 2, bush: 3, slime: 4, flower: 8, grass: 9, mushroom: 10, rock: 11 };

type Brush = OffscreenCanvasRenderingContext2D;

const oval = (x: number, y: number, rx: number, ry = rx) =>
  `M${x - rx} ${y}a${rx} ${ry} 0 1 0 ${2 * rx} 0a${rx} ${ry} 0 1 0 ${-2 * rx} 0`;

/** Fills an SVG path, inside an outline unless `line` is 0. A frame is 100 units a side. */
function paint(brush: Brush, path: string, color: string, line = 2.4): void {
  const shape = new Path2D(path);
  Object.assign(brush, { fillStyle: color, strokeStyle: INK, lineWidth: line, lineJoin: 'round' });
  if (line > 0) brush.stroke(shape);
  brush.fill(shape);
}

function crown(brush: Brush, y: number, [dark, mid, light]: string[]): void {
  const puffs = [
    [28, 8, 19],
    [72, 8, 19],
    [50, 12, 21],
    [37, -14, 19],
    [62, -15, 20],
  ];
  const layer = (shrink: number, shift: number) =>
    puffs.map(([x, dy, radius]) => oval(x - shift, y + dy - shift * 1.4, radius * shrink)).join('');
  paint(brush, layer(1, 0), dark);
  paint(brush, layer(0.8, 2), mid, 0);
  paint(brush, layer(0.35, 6), light, 0);
}

const tree = (colors: string[]) => (brush: Brush) => {
  paint(brush, 'M41 97Q46 85 45 60H55Q54 85 60 97Z', '#7a4b32');
  crown(brush, 40, colors);
};

const slime = (squash: number) => (brush: Brush) => {
  brush.transform(1 + squash, 0, 0, 1 - squash, -50 * squash, 96 * squash);
  paint(brush, 'M50 30C62 44 86 54 86 78Q86 96 50 96T14 78C14 54 40 46 50 30Z', '#d8d8e0', 6);
  paint(brush, 'M50 33C60 46 80 55 80 74Q80 88 48 88T16 74C17 54 41 47 50 33Z', '#fff', 0);
  paint(brush, `${oval(44, 70, 4, 6)}${oval(66, 70, 4, 6)}M50 79q5 7 10 0Z`, INK, 0);
};

const PAINTERS: ((brush: Brush) => void)[] = [
  (brush) => {
    paint(brush, 'M46 97V75H54V97Z', '#6b412c');
    for (const [y, half, height] of [
      [84, 30, 40],
      [62, 24, 36],
      [40, 17, 36],
    ]) {
      paint(brush, `M${50 - half} ${y}Q50 ${y + 8} ${50 + half} ${y}L50 ${y - height}Z`, '#1f6655');
      paint(brush, `M${50 - half} ${y}Q40 ${y + 3} 52 ${y + 3}L50 ${y - height}Z`, '#2f8c64', 0);
    }
  },
  tree(['#3c8a45', '#64b34c', '#9bd45e']),
  tree(['#c24e2c', '#ea8433', '#f9bd4f']),
  (brush) => crown(brush, 63, ['#2f7a48', '#4ea350', '#86c860']),
  ...[0, 0.14, 0, -0.16].map(slime),
  (brush) => {
    paint(brush, 'M47 97V45H53V78Q62 62 76 66Q70 84 53 86V97Z', '#3f9a4a', 5);
    const petals = [0, 1, 2, 3, 4].map((i) => oval(50 + 17 * Math.sin(i * 1.257), 36 - 17 * Math.cos(i * 1.257), 12));
    paint(brush, petals.join(''), '#fff6ee', 5);
    paint(brush, oval(50, 36, 10), '#f7b733', 0);
  },
  (brush) =>
    paint(brush, 'M30 97Q26 70 12 56Q34 62 42 82Q42 52 52 32Q60 56 58 82Q68 62 88 54Q72 74 70 97Z', '#5cae4a', 0),
  (brush) => {
    paint(brush, 'M38 96L42 58H58L62 96Z', '#f3e6cf', 6);
    paint(brush, 'M12 62C12 18 88 18 88 62Q50 72 12 62Z', '#dd3f3f', 6);
    paint(brush, oval(34, 50, 7) + oval(58, 42, 6) + oval(72, 56, 4), '#fff', 0);
  },
  (brush) => {
    paint(brush, 'M10 96L20 62L46 46L76 56L90 96Z', '#7c8396', 5);
    paint(brush, 'M20 62L46 46L76 56L52 70L14 84Z', '#a9b0bf', 0);
  },
];

export function paintAtlas(): OffscreenCanvas {
  const canvas = new OffscreenCanvas(CELL * COLUMNS, (CELL * PAINTERS.length) / COLUMNS);
  const brush = canvas.getContext('2d') as Brush;
  for (const [i, painter] of PAINTERS.entries()) {
    brush.setTransform(CELL / 100, 0, 0, CELL / 100, (i % COLUMNS) * CELL, Math.floor(i / COLUMNS) * CELL);
    painter(brush);
  }
  return canvas;
}
