// The filters, and links whose target is folded away or filtered out.
"use strict";

function applyFilter(listing) {
  const words = listing.querySelector("input").value.toLowerCase().split(/\s+/).filter(Boolean);
  let matches = 0;
  for (const row of listing.querySelectorAll("tbody tr")) {
    const text = [...row.querySelectorAll("td, div")].map((part) => part.textContent).join(" ").toLowerCase();
    row.hidden = words.length > 0 && !(row.id && words.every((word) => text.includes(word)));
    if (row.id && !row.hidden) matches += 1;
  }
  listing.querySelector("output").textContent = words.length ? `${matches} shown by the filter.` : "";
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  const folder = target.closest("details");
  if (folder) folder.open = true;
  const listing = target.closest(".listing");
  if (listing && target.hidden) {
    listing.querySelector("input").value = "";
    applyFilter(listing);
  }
}

for (const input of document.querySelectorAll(".listing input")) {
  input.addEventListener("input", () => applyFilter(input.closest(".listing")));
}
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link) reveal(link.hash);
});
reveal(location.hash);
