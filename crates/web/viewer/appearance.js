// Light or dark, and the large type for a projector.

export function toggleTheme() {
  const { dataset } = document.documentElement;
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  dataset.theme = (dataset.theme ?? usual) === "dark" ? "light" : "dark";
}

export function toggleProjector() {
  document.documentElement.classList.toggle("projector");
}
