const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("report").textContent);

// Strings among `children` become text nodes, so a key's name is never read as markup.
function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

const count = (number) => number.toLocaleString("en-US");
const percent = (part, whole) => `${(whole ? (100 * part) / whole : 0).toFixed(1)}%`;

function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(bytes || 1) / 10));
  return power ? `${(bytes / 1024 ** power).toFixed(1)} ${" KMGT"[power]}iB` : `${bytes} B`;
}

function time(unixMs) {
  const date = new Date(unixMs);
  return isNaN(date) ? String(unixMs) : date.toISOString().replace("T", " ").slice(0, -8);
}

// Each column is [title, sort value of a row, formatter]. Only numeric columns have a formatter.
function table(rows, columns, firstCell = (row) => columns[0][1](row)) {
  const body = element("tbody");
  const align = (show) => ({ className: show ? "number" : "" });
  const cell = (row, [, value, show], index) =>
    element("td", align(show), index === 0 ? firstCell(row) : show ? show(value(row), row) : value(row));
  const line = (row) => element("tr", {}, ...columns.map((column, index) => cell(row, column, index)));
  const fill = (sorted) => body.replaceChildren(...sorted.map(line));
  const heads = columns.map(([title, value, show], index) => {
    const onclick = () => {
      const order = heads[index].getAttribute("aria-sort");
      const sign = order === "descending" || (!order && !show) ? 1 : -1;
      heads.forEach((head) => head.removeAttribute("aria-sort"));
      heads[index].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      fill([...rows].sort((a, b) => sign * ((value(a) > value(b)) - (value(a) < value(b)))));
    };
    return element("th", align(show), element("button", { onclick }, title));
  });
  fill(rows);
  return element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body);
}

const root = { ...report, prefix: "All keys", bytes: report.key_bytes, max_missed_bytes: 0, children: report.prefixes };
const nameOf = (node) => node.prefix || '""';
const lowerBoundSign = (node) => (node.max_missed_bytes ? "≥ " : "");
let trail = [root];

// Returns the node's children, plus one entry for the keys that belong to none of them.
function childrenWithRest(node) {
  const rest = (member) => node.children.reduce((left, child) => left - child[member], node[member]);
  const [keys, bytes, never_expiring_bytes] = ["keys", "bytes", "never_expiring_bytes"].map(rest);
  const other = { prefix: "(other keys)", keys, bytes, never_expiring_bytes, children: [], isRest: true };
  return bytes > 0 ? [...node.children, other] : node.children;
}

function tile(node, box, className, onclick, label = nameOf(node)) {
  const never = percent(node.never_expiring_bytes, node.bytes);
  const bytes = lowerBoundSign(node) + size(node.bytes);
  const share = `${bytes} · ${percent(node.bytes, root.bytes)}`;
  const created = element("button", {
    className: `tile ${className} ${node.isRest ? "rest" : ""}`,
    title: `${nameOf(node)}\n${share}\n${lowerBoundSign(node)}${count(node.keys)} keys\n${never} never expires`,
    disabled: !onclick,
    onclick,
  });
  if (box.width > 44 && box.height > 22) created.append(element("b", {}, label));
  if (box.width > 44 && box.height > 42) created.append(element("span", {}, box.width > 170 ? share : bytes));
  created.style.cssText = `left:${box.x}px;top:${box.y}px;width:${box.width}px;height:${box.height}px;--never:${never}`;
  return created;
}

const openHandler = (node) => (node.children.length ? () => show([...trail, node]) : null);

function drawTreemap() {
  const map = byId("treemap");
  const whole = { x: 0, y: 0, width: map.clientWidth, height: map.clientHeight };
  const tiles = layOut(childrenWithRest(trail.at(-1)), whole).flatMap(([node, box]) => {
    if (!node.children.length || box.width < 80 || box.height < 70) return [tile(node, box, "", openHandler(node))];
    const inside = { x: box.x + 4, y: box.y + 26, width: box.width - 8, height: box.height - 30 };
    const suffix = (child) => (child.isRest ? child.prefix : child.prefix.slice(node.prefix.length));
    const innerTile = ([child, childBox]) => tile(child, childBox, "inner", null, suffix(child));
    const inner = layOut(childrenWithRest(node), inside).map(innerTile);
    return [tile(node, box, "parent", openHandler(node)), ...inner];
  });
  map.replaceChildren(...(tiles.length ? tiles : [element("p", {}, "There are no keys.")]));
}

function show(nodes) {
  trail = nodes;
  const step = (node, index) => {
    const properties = { disabled: index === trail.length - 1, onclick: () => show(trail.slice(0, index + 1)) };
    return [...(index ? [element("span", {}, "›")] : []), element("button", properties, nameOf(node))];
  };
  byId("trail").replaceChildren(...trail.flatMap(step));
  drawTreemap();
  const parts = childrenWithRest(trail.at(-1));
  const columns = [
    ["Prefix", nameOf],
    ["Size", (node) => node.bytes, (bytes, node) => lowerBoundSign(node) + size(bytes)],
    ["Share", (node) => node.bytes, (bytes) => percent(bytes, root.bytes)],
    ["Keys", (node) => node.keys, (keys, node) => lowerBoundSign(node) + count(keys)],
    ["Mean size", (node) => Math.round(node.bytes / node.keys), size],
    ["Never expires", (node) => node.never_expiring_bytes / node.bytes, (part) => percent(part, 1)],
  ];
  const link = (node) =>
    openHandler(node) ? element("button", { onclick: openHandler(node) }, nameOf(node)) : nameOf(node);
  byId("prefixes").replaceChildren(table(parts, columns, link));
  byId("bounds").hidden = !parts.some(lowerBoundSign);
}

function shareCard([title, shares]) {
  const row = ({ name, keys, bytes }) => {
    const part = percent(bytes, root.bytes);
    const bar = element("i");
    bar.style.setProperty("--part", part);
    const cells = [name, size(bytes), part].map((text) => element("span", {}, text));
    return element("div", { className: "share", title: `${count(keys)} keys` }, ...cells, bar);
  };
  return element("section", {}, element("h2", {}, title), element("div", {}, ...shares.map(row)));
}

function ranking([title, keys]) {
  const optionalColumn = (heading, member) =>
    keys.some((key) => member in key) ? [[heading, (key) => key[member] ?? -1, (n) => (n < 0 ? "" : count(n))]] : [];
  const columns = [
    ["Key", (key) => key.key],
    ["Type", (key) => key.type],
    ["Encoding", (key) => key.encoding],
    ["DB", (key) => key.db, String],
    ["Size", (key) => key.bytes, size],
    ["Elements", (key) => (key.type === "string" ? 0 : key.elements), (n) => (n ? count(n) : "")],
    ["Largest element", (key) => key.largest_element, size],
    ["Expires (UTC)", (key) => key.expires_at_ms ?? Infinity, (at) => (at === Infinity ? "never" : time(at))],
    ...optionalColumn("Frequency", "frequency"),
    ...optionalColumn("Idle (s)", "idle_seconds"),
  ];
  const scroller = element("div", { className: "scroll" }, table(keys, columns));
  return element("section", {}, element("h2", {}, title), scroller);
}

const hasRows = ([, rows]) => rows.length > 0;
document.title = `${report.path}: memory`;
byId("source").append(report.path);
byId("about").append(`Estimated memory on ${report.target} with ${report.allocator}, as of ${time(report.now_ms)} UTC`);
byId("figures").append(
  ...[
    ["Total", size(report.total_bytes)],
    ["Keys", count(report.keys)],
    ["Hash tables", size(report.table_bytes)],
    ["Never expires", percent(report.never_expiring_bytes, report.key_bytes)],
  ].map(([term, figure]) => element("div", {}, element("dt", {}, term), element("dd", {}, figure))),
);
byId("shares").append(
  ...[
    ["Type", report.types],
    ["Encoding", report.encodings],
    ["Database", report.databases],
    ["Time to expiry", report.time_to_expiry],
    ["Idle time", report.idle_time],
  ].filter(hasRows).map(shareCard),
);
byId("rankings").append(
  ...[
    ["Biggest keys", report.biggest_keys],
    ["Most elements", report.longest_keys],
    ["Hottest keys", report.hottest_keys],
    ["Coldest keys", report.coldest_keys],
  ].filter(hasRows).map(ranking),
);
show(trail);
addEventListener("resize", drawTreemap);
