// Counts the ticked visits, and remembers them where the browser allows it.
const find = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));
const key = String(find(".stops").dataset.key);
const boxes = [...document.querySelectorAll("input")];
const ticked = () => boxes.filter((box) => box.checked).map((box) => box.value);

function restore() {
  try {
    const saved = new Set(JSON.parse(localStorage.getItem(key) ?? "[]"));
    for (const box of boxes) box.checked = saved.has(box.value);
  } catch {
    // `save` tells the reader if the store cannot be used.
  }
}

function save() {
  let caveat = "";
  try {
    localStorage.setItem(key, JSON.stringify(ticked()));
  } catch {
    caveat = ". This browser will forget the ticks when the page closes.";
  }
  find("output").textContent = `${ticked().length} of ${boxes.length} visited${caveat}`;
}

restore();
save();
find(".progress").hidden = !boxes.length;
addEventListener("change", save);
find(".progress button").addEventListener("click", () => {
  if (!confirm("Clear all ticks on this sheet?")) return;
  for (const box of boxes) box.checked = false;
  save();
});
