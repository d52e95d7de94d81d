// Cuts `box` into a rectangle for each item, by its bytes, as near to squares as the order allows.
// This is the "squarified" layout of Bruls, Huizing and van Wijk.
function layOut(items, box) {
  let { x, y, width, height } = box;
  const scale = (width * height) / items.reduce((sum, item) => sum + item.bytes, 0);
  const areas = items.map((item) => item.bytes * scale);
  const placed = [];
  for (let first = 0; first < items.length; ) {
    const side = Math.min(width, height);
    let [end, sum, least, most, worst] = [first, 0, Infinity, 0, Infinity];
    for (; end < items.length; end++) {
      [least, most] = [Math.min(least, areas[end]), Math.max(most, areas[end])];
      const square = ((sum + areas[end]) / side) ** 2;
      const ratio = Math.max(most / square, square / least);
      if (ratio > worst) break;
      [worst, sum] = [ratio, sum + areas[end]];
    }
    const [thickness, isColumn] = [sum / side, width >= height];
    for (let along = 0; first < end; first++) {
      const length = areas[first] / thickness;
      placed.push([
        items[first],
        isColumn
          ? { x, y: y + along, width: thickness, height: length }
          : { x: x + along, y, width: length, height: thickness },
      ]);
      along += length;
    }
    if (isColumn) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return placed;
}
