// A click on a heading sorts by its column; a second click reverses. Blanks stay last.
const byName = new Intl.Collator("en", { numeric: true }).compare;
for (const heading of document.querySelectorAll("table.sortable th")) {
  heading.addEventListener("click", () => {
    const table = heading.closest("table");
    const numeric = heading.classList.contains("n");
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const keyed = Array.from(table.tBodies[0].rows, (row) => {
      const cell = row.cells[heading.cellIndex];
      return { row, key: numeric ? cell.dataset.value : cell.textContent };
    });
    keyed.sort((a, b) => {
      if (!a.key || !b.key) return !a.key - !b.key;
      return sign * (numeric ? a.key - b.key : byName(a.key, b.key));
    });
    for (const { row } of keyed) table.tBodies[0].append(row);
    for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
}
