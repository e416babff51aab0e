"use strict";
const search = document.getElementById("search");
const items = [...document.querySelectorAll(".item")].map(element => ({ element, text: null }));
const FEW = 3;

function filter() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const shown = items.filter(item => {
    item.text ??= item.element.textContent.toLowerCase();
    item.element.hidden = !words.every(word => item.text.includes(word));
    return !item.element.hidden;
  });
  if (words.length > 0 && shown.length <= FEW) {
    shown.forEach(item => { item.element.open = true; });
  }
  for (const section of document.querySelectorAll("section")) {
    section.hidden = !section.querySelector(".item:not([hidden])");
  }
  document.getElementById("matches").textContent = words.length > 0 ? `${shown.length} of ${items.length} match` : "";
}

search.addEventListener("input", filter);
// `index.html?q=insert` links to a search.
search.value = new URLSearchParams(location.search).get("q") ?? "";
if (search.value) {
  filter();
}
