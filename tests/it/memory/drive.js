// Uses the page as a reader would, and replaces its body with the observations as JSON.
{
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((found) => found.textContent);
  const click = (selector, start) => all(selector).find((found) => found.textContent.startsWith(start)).click();
  const prefixes = () => texts("#prefixes td:first-child");
  const area = (found) => found.offsetWidth * found.offsetHeight;
  const seen = { top: prefixes() };
  seen.covered = all(".tile:not(.inner)").reduce((sum, tile) => sum + area(tile), 0) / area(all("#treemap")[0]);
  click(".tile", "user:*");
  seen.trail = texts("#trail button");
  seen.inside = prefixes();
  click("#prefixes th button", "Size");
  click("#prefixes th button", "Size");
  seen.ascending = prefixes();
  click("#trail button", "All keys");
  seen.back = prefixes();
  seen.keys = texts("#rankings td:first-child");
  seen.injected = all("img").length + Number("hacked" in window);
  document.body.textContent = `SEEN${JSON.stringify(seen)}SEEN`;
}
