// Drop zones. What is dropped or chosen is sorted into images, and each is sent at once.

const HEADER = /\.(hdr(\.gz)?|nhdr|mhd)$/i, DATA = /\.(img|raw|zraw|dat)(\.gz|\.bz2)?$/i;
const byName = new Intl.Collator(undefined, { numeric: true }).compare;

// Each is a file with its path from the top of what was dropped.
async function filesUnder(entry) {
  if (entry.isFile) return [{ file: await new Promise((done, failed) => entry.file(done, failed)), path: entry.fullPath.slice(1) }];
  const reader = entry.createReader(), files = [];
  for (let batch; (batch = await new Promise((done, failed) => reader.readEntries(done, failed))).length;) {
    files.push(...(await Promise.all(batch.map(filesUnder))).flat());
  }
  return files;
}

const chosenFiles = files => [...files].map(file => ({ file, path: file.webkitRelativePath || file.name }));

async function droppedFiles(transfer) {
  const entries = [...transfer.items].map(item => item.webkitGetAsEntry()).filter(Boolean);
  return entries.length ? (await Promise.all(entries.map(filesUnder))).flat() : chosenFiles(transfer.files);
}

// Old slices have no mark, and then mostly no ending either.
async function isDicom({ file }) {
  return /\.(dcm|ima)$|^[^.]*$|\.\d+$/i.test(file.name) || await file.slice(128, 132).text() === "DICM";
}

// A bundle is a DICOM folder, or a header with its data, which the master packs. Any other file goes as it is.
async function bundlesOf(found) {
  const groups = new Map(), bundles = [];
  for (const item of found.filter(({ file }) => !file.name.startsWith(".")).sort((a, b) => byName(a.path, b.path))) {
    const top = item.path.includes("/") ? item.path.split("/")[0] : "";
    if (!groups.has(top)) groups.set(top, []);
    groups.get(top).push(item);
  }
  for (const [top, items] of groups) {
    const marks = await Promise.all(items.map(isDicom)), slices = items.filter((_, i) => marks[i]);
    if (slices.length > 1 || (top && slices.length === items.length)) {
      bundles.push({ name: top || `${slices[0].file.name} and ${slices.length - 1} more`, files: slices, isPacked: true });
      continue;
    }
    const headers = items.filter(({ path }) => HEADER.test(path));
    const dataOf = header => items.filter(({ path }) => DATA.test(path) && (headers.length === 1 || path.replace(DATA, "") === header.path.replace(HEADER, "")));
    for (const item of items.filter(({ path }) => !(headers.length && DATA.test(path)))) {
      const isPacked = headers.includes(item);
      bundles.push({ name: item.path, files: isPacked ? [item, ...dataOf(item)] : [item], isPacked });
    }
  }
  return bundles;
}

// One upload at a time, so that the page's own requests are not kept waiting.
let sending = Promise.resolve();

// A line in a zone. Its `input` gives the message's Input, once it has arrived and any series is chosen.
function startUpload(bundle) {
  const bar = element("progress", { value: 0 }), detail = element("small", {});
  const line = element("li", {}, element("span", { title: bundle.name }, bundle.name), bar, detail);
  const sent = fraction => fraction < 1 ? bar.value = fraction : bar.removeAttribute("value");
  const series = element("select", { required: true, ariaLabel: `Series of ${bundle.name}` }, new Option("Choose a series", ""));
  async function send() {
    if (!line.isConnected) throw new Error("it was removed");
    if (!bundle.isPacked) return [await call("api/files", bundle.files[0].file, sent)];
    const form = new FormData();
    for (const { file } of bundle.files) form.append("file", file, file.name);
    const images = await call("api/folders", form, sent);
    if (images.length === 1 && images[0].error) throw new Error(images[0].error);
    const describe = image => [image.size, image.warning].filter(Boolean).join("; ");
    if (images.length === 1) detail.textContent = describe(images[0]);
    else {
      series.append(...images.map((image, i) => element("option", { value: i, disabled: !!image.error }, `${image.name} (${image.error ?? image.size})`)));
      series.onchange = () => detail.textContent = series.value ? describe(images[series.value]) : "";
      detail.before(series);
    }
    return images;
  }
  const arrived = sending.then(send);
  sending = arrived.catch(error => Object.assign(detail, { className: "failed", textContent: error.message })).then(() => bar.remove());
  async function input() {
    const images = await arrived.catch(error => Promise.reject(new Error(`${bundle.name}: ${error.message}`)));
    if (images.length === 1) return { sha256: images[0].sha256, name: bundle.name };
    if (!series.value) throw new Error(`choose one series of ${bundle.name}`);
    return { sha256: images[series.value].sha256, name: `${bundle.name} (${images[series.value].name})` };
  }
  return { line, input };
}

function dropZone({ path, label, isMany, isOptional }) {
  let uploads = [], sorting = Promise.resolve();
  const list = element("ul", {}), problem = element("small", { className: "failed" });
  const clear = element("input", { type: "button", value: "Clear", hidden: true, onclick: () => show([]) });
  function show(all) {
    uploads = all;
    list.replaceChildren(...uploads.map(upload => upload.line));
    clear.hidden = !uploads.length;
    problem.textContent = "";
  }
  function take(found) {
    sorting = Promise.resolve(found).then(bundlesOf).then(bundles => {
      if (!bundles.length) throw new Error("There is no file in it.");
      if (bundles.length > 1 && !isMany) throw new Error(`This takes one input, and these are ${bundles.length}.`);
      show([...(isMany ? uploads : []), ...bundles.map(startUpload)]);
    }).catch(error => problem.textContent = error.message);
  }
  const picker = (text, properties) => element("label", { className: "picker" }, text, element("input", {
    type: "file",
    multiple: true,
    onchange: event => {
      if (event.target.files.length) take(chosenFiles(event.target.files));
      event.target.value = "";
    },
    ...properties,
  }));
  const node = element("div", {
    className: "zone",
    ondragover: event => (event.preventDefault(), node.classList.add("over")),
    ondragleave: () => node.classList.remove("over"),
    ondrop: event => (event.preventDefault(), node.classList.remove("over"), take(droppedFiles(event.dataTransfer))),
  },
  element("b", {}, label), clear,
  element("p", {}, "Drop or pick ", picker("files", { name: path }), " or a ", picker("folder", { webkitdirectory: true })),
  list, problem);
  node.dataset.input = path;
  async function inputs() {
    await sorting;
    if (!uploads.length && !isOptional) throw new Error(`nothing was given for “${label}”`);
    return Promise.all(uploads.map(upload => upload.input()));
  }
  return { node, path, isMany, inputs };
}

// A file that misses its zone must not replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, event => event.dataTransfer.types.includes("Files") && event.preventDefault());
