// Divides `box` into one rectangle per item, with an area proportional to its bytes and as square as the order allows.
// This is the "squarified" layout of Bruls, Huizing and van Wijk.
function layOut(items, box) {
  let { x, y, width, height } = box;
  const scale = (width * height) / items.reduce((sum, item) => sum + item.bytes, 0);
  const areas = items.map((item) => item.bytes * scale);
  const placed = [];
  for (let first = 0; first < items.length; ) {
    const side = Math.min(width, height);
    let end = first;
    let sum = 0;
    let minArea = Infinity;
    let maxArea = 0;
    let worstRatio = Infinity;
    for (; end < items.length; end++) {
      minArea = Math.min(minArea, areas[end]);
      maxArea = Math.max(maxArea, areas[end]);
      const square = ((sum + areas[end]) / side) ** 2;
      const ratio = Math.max(maxArea / square, square / minArea);
      if (ratio > worstRatio) break;
      worstRatio = ratio;
      sum += areas[end];
    }
    const thickness = sum / side;
    const isColumn = width >= height;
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
    if (isColumn) {
      x += thickness;
      width -= thickness;
    } else {
      y += thickness;
      height -= thickness;
    }
  }
  return placed;
}
