// A reviewer's decisions. Each is kept under its row's stamp, so it follows a moved folder and lapses when the result changes.

const review = {
  // Holds what the browser refuses to store, as it may in a private window.
  unstored: new Map(),

  key: row => `medreg-review-${row.stamp}`,

  of(row) {
    try {
      return this.unstored.get(row.stamp) ?? localStorage.getItem(this.key(row)) ?? "";
    } catch {
      return "";
    }
  },

  set(row, decision) {
    try {
      if (decision) localStorage.setItem(this.key(row), decision);
      else localStorage.removeItem(this.key(row));
      this.unstored.delete(row.stamp);
    } catch {
      this.unstored.set(row.stamp, decision);
    }
  },
};

// A spreadsheet must not take a name for a formula.
function csvCell(text) {
  if (/^(\s*[=+\-@]|[\t\r])/.test(text) && !/^-?[\d.]+(E[-+]?\d+)?$/.test(text)) text = `'${text}`;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(name, lines) {
  // With a byte-order mark, which Excel needs to read accents.
  const file = new Blob(["\uFEFF", ...lines.map(cells => cells.map(csvCell).join(",") + "\n")], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: name }).click();
}
