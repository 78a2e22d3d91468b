// A heading sorts the sheet, and the box filters it. With no script it stays a plain table.
const sheet = document.querySelector(".sheet table"), rows = [...sheet.tBodies[0].rows];
const headings = [...sheet.tHead.rows[0].cells], box = document.getElementById("sheet-filter");
const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

headings.forEach((heading, column) => {
  const button = document.createElement("button"), isNumber = heading.matches(".n");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.onclick = () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = (a, b) => isNumber ? a.dataset.n - b.dataset.n || 0 : a.textContent.localeCompare(b.textContent);
    // What is not known comes last, either way.
    const order = (a, b) => !a.textContent - !b.textContent || sign * compare(a, b);
    sheet.tBodies[0].append(...[...rows].sort((a, b) => order(a.cells[column], b.cells[column])));
  };
});

// Every word must be in the row; a word like eligible=no asks of one column.
box.oninput = () => {
  const tests = plain(box.value).split(/\s+/).map(word => {
    const [name, wanted] = word.split("="), column = headings.findIndex(h => plain(h.dataset.name) === name);
    return column >= 0 && wanted !== undefined
      ? row => plain(row.cells[column].textContent).includes(wanted)
      : row => [...row.cells].some(cell => plain(cell.textContent).includes(word));
  });
  rows.forEach(row => row.hidden = !tests.every(test => test(row)));
  const count = document.getElementById("sheet-count"), shown = rows.filter(row => !row.hidden).length;
  count.textContent = count.dataset.words.replace("#", shown).replace("#", rows.length);
};
box.parentNode.hidden = false;
