for (const slider of document.querySelectorAll("input[type=range]")) {
  slider.addEventListener("input", () => slider.closest("section").style.setProperty("--split", slider.value + "%"));
}
