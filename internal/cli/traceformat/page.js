
const form = document.getElementById("filter");
const sections = [...document.querySelectorAll("main > details")].map((element) => ({
  element,
  startsOpen: element.open,
  rows: [...element.querySelectorAll("tbody tr")].map((row) => ({
    row,
    text: `${element.dataset.name ?? ""} ${row.textContent}`.toLowerCase(),
  })),
}));
const total = document.querySelectorAll("tr[data-state]").length;

function applyFilter() {
  const words = form.elements.words.value.toLowerCase().split(/\s+/).filter(Boolean);
  const state = form.elements.state.value;
  const filtering = words.length > 0 || state !== "";
  let shown = 0;
  for (const { element, startsOpen, rows } of sections) {
    let matches = 0;
    for (const { row, text } of rows) {
      row.hidden = !words.every((word) => text.includes(word)) || (state !== "" && row.dataset.state !== state);
      if (!row.hidden) matches++;
      if (!row.hidden && row.dataset.state) shown++;
    }
    element.hidden = filtering && matches === 0;
    element.open = filtering || startsOpen;
  }
  const heading = document.getElementById("findings");
  if (heading) heading.hidden = !document.querySelector(".findings:not([hidden])");
  form.elements.shown.value = filtering ? `${shown} of ${total} shown` : "";
  document.getElementById("nothing").hidden = !filtering || sections.some(({ element }) => !element.hidden);
}

form.hidden = sections.length === 0;
form.addEventListener("input", applyFilter);
form.addEventListener("submit", (event) => event.preventDefault());
