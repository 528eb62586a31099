// Sorts and filters the index. It moves and hides rows, and writes no markup.
const body = document.querySelector("tbody");
const rows = [...body.rows];
const sortText = (cell) => (cell.querySelector("a") ?? cell).textContent;
const [text, verdict, sort, count] = ["text", "verdict", "sort", "count"].map((id) =>
  document.getElementById(id),
);
const headers = [...document.querySelectorAll("th[data-column]")];
const collator = new Intl.Collator("en", { numeric: true });

function filter() {
  const words = text.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const name = row.cells[0].textContent.toLowerCase();
    const label = row.querySelector("b").textContent;
    row.hidden = !words.every((word) => name.includes(word)) || ![label, ""].includes(verdict.value);
  }
  count.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} series`;
}

function order() {
  const [column, direction] = sort.value.split(" ");
  const sign = direction === "ascending" ? 1 : -1;
  const sorted = [...rows].sort((one, other) => {
    const [a, b] = [one.cells[column], other.cells[column]];
    const [x, y] = [a.dataset.order, b.dataset.order];
    if (x === undefined) return sign * collator.compare(sortText(a), sortText(b));
    // Rows with no value go last either way.
    return x && y ? sign * (x - y) : !x - !y;
  });
  for (const row of sorted) body.append(row);
  for (const th of headers) {
    th.setAttribute("aria-sort", th.dataset.column === column ? direction : "none");
  }
}

for (const th of headers) {
  th.addEventListener("click", () => {
    const up = `${th.dataset.column} ascending`;
    sort.value = sort.value === up ? `${th.dataset.column} descending` : up;
    order();
  });
}
text.addEventListener("input", filter);
verdict.addEventListener("change", filter);
sort.addEventListener("change", order);
document.querySelector(".controls").hidden = false;
// A browser restores the controls' values when the reader comes back to the page.
addEventListener("pageshow", () => {
  filter();
  order();
});
