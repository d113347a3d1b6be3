for (const slider of document.querySelectorAll(".divide input")) {
  slider.addEventListener("input", () => slider.closest("section").style.setProperty("--split", slider.value + "%"));
}
