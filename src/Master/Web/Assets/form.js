// The form for a new job. A field's path is its place in the API's JobSpec.

const zone = (path, label, more) => ({ path, label, isZone: true, ...more });
const optional = (path, label) => zone(path, label, { isOptional: true });
const choice = (path, label, choices, otherwise = "default") => ({ path, label, choices, otherwise });
const field = (path, label, type = "number") => ({ path, label, type });

const whole = (path, label) => ({ ...field(path, label), step: 1 });

const effort = choice("options.effort", "Effort", "efforts", "normal");
const channel = choice("options.channel", "Colour channel", "channels");
const smoothness = field("options.smoothness", "Smoothness, if deformable");
const onlyTransform = field("options.onlyTransform", "Only the transform", "checkbox");
const asPublished = field("options.asPublished", "As published", "checkbox");
const initial = optional("initial", "Starting pose");
const forAll = [
  field("options.maxRotation", "Most rotation (degrees)"), field("options.maxShift", "Most shift (mm)"),
  whole("options.seed", "Seed"), whole("priority", "Priority"),
];

const KINDS = {
  "Register": {
    main: [
      zone("fixed", "Fixed image"), zone("moving", "Moving images, a job for each", { isMany: true }),
      choice("options.transform", "Transform", "transforms"), choice("options.preset", "Preset", "presets", "none"), effort,
    ],
    more: [
      optional("fixedMask", "Fixed mask"), optional("movingMask", "Moving mask"), initial, optional("prior", "Prior"),
      choice("options.initialFile.format", "Tool of a bare matrix", "initialFormats", "none"), smoothness,
      choice("options.feature", "Feature", "features", "auto"), field("options.radius", "Feature radius (mm)"),
      choice("options.metric", "Metric", "metrics"), choice("options.optimizer", "Optimizer", "optimizers"),
      choice("options.interpolation", "Interpolation", "interpolations"), field("options.sampling", "Sampling (voxels)"), channel,
      whole("fixed.volume", "Fixed volume, from 0"), whole("moving.volume", "Moving volume, from 0"),
      field("fixed.series", "Fixed TIFF channel or time", "text"), field("moving.series", "Moving TIFF channel or time", "text"),
      field("options.allowReflection", "Allow reflection", "checkbox"), asPublished, onlyTransform,
    ],
  },
  "Realign a series": {
    main: [zone("realign.images", "Series, or its files in order", { isMany: true }), choice("options.transform", "Transform", "realignTransforms", "rigid"), effort],
    more: [
      optional("realign.reference", "Reference image"), optional("realign.bvecs", "Diffusion directions"),
      whole("realign.referenceVolume", "Reference volume, from 0"), smoothness, channel, onlyTransform,
    ],
  },
  "Build a template": {
    main: [zone("template.images", "Subjects", { isMany: true }), choice("options.transform", "Transform", "templateTransforms", "deformable"), effort],
    more: [whole("template.rounds", "Rounds"), smoothness, channel],
  },
  "Match points": {
    main: [
      zone("match.fixed", "Fixed points"), zone("match.moving", "Moving points, or a stack of sections", { isMany: true }),
      choice("options.transform", "Transform", "matchTransforms", "rigid"), choice("match.method", "Method", "matchMethods", "mi"), effort,
    ],
    more: [
      field("match.kappa", "Kappa"), field("match.finalKappa", "Final kappa"), whole("match.edgePoints", "Edge points"),
      field("match.local", "Local search only", "checkbox"),
    ],
  },
  "Make a mosaic": {
    main: [zone("mosaic.views", "Views", { isMany: true }), choice("options.transform", "Transform", "mosaicTransforms", "quadratic"), effort],
    more: [channel],
  },
  "Register 2-D to 3-D": {
    main: [zone("projection.picture", "Angiogram"), zone("projection.volume", "Volume"), zone("projection.geometry", "C-arm geometry"), effort],
    more: [initial, choice("options.metric", "Metric", "projectionMetrics"), choice("options.optimizer", "Optimizer", "projectionOptimizers"), asPublished],
  },
};

const form = document.querySelector("form");
let zones = [], controls = [];

function put(spec, path, value) {
  const keys = path.split("."), last = keys.pop();
  keys.reduce((message, key) => message[key] ??= {}, spec)[last] = value;
}

function control({ path, label, choices, otherwise, type, step = "any" }) {
  const input = choices
    ? element("select", {}, new Option(otherwise, ""), ...CHOICES[choices].filter(name => name !== otherwise).map(name => new Option(name)))
    : element("input", { type, step });
  input.name = path.split(".").at(-1);
  controls.push({ path, value: () => type === "checkbox" ? input.checked || "" : input.value.trim() });
  return element("label", { className: type === "checkbox" ? "switch" : "" }, label, input);
}

function showKind() {
  const kind = KINDS[byId("kind").value];
  [zones, controls] = [[], []];
  for (const [id, fields] of [["main", [...kind.main, field("name", "Label", "text")]], ["more", [...kind.more, ...forAll]]]) {
    const own = fields.filter(each => each.isZone).map(dropZone);
    zones.push(...own);
    byId(id).replaceChildren(
      element("div", { className: "zones" }, ...own.map(each => each.node)),
      element("div", { className: "fields" }, ...fields.filter(each => !each.isZone).map(control)));
  }
  byId("outcome").value = "";
}

async function submitJobs() {
  const spec = { options: {} }, chosen = controls.map(({ path, value }) => [path, value()]).filter(([, value]) => value !== "");
  let query = "", movings = [null];
  for (const { path, isMany, inputs } of zones) {
    const given = await inputs();
    if (path === "moving") movings = given;
    else if (path === "initial" && given.length) {
      query = `?initial=${given[0].sha256}`;
      put(spec, "options.initialFile.name", given[0].name);
    } else if (given.length) put(spec, path, isMany ? given : given[0]);
  }
  const ids = [];
  for (const moving of movings) {
    const own = structuredClone(moving ? { ...spec, moving } : spec);
    for (const [path, value] of chosen) put(own, path, value);
    if (own.name && movings.length > 1) own.name += `: ${moving.name}`;
    ids.push((await call(`api/jobs${query}`, JSON.stringify(own))).id);
  }
  return ids;
}

// The browser can point at a wrong field only if it is shown.
byId("more").addEventListener("invalid", () => byId("more").parentNode.open = true, { capture: true });
form.addEventListener("submit", async event => {
  event.preventDefault();
  const outcome = byId("outcome");
  Object.assign(outcome, { className: "", value: "Sending…" });
  byId("start").disabled = true;
  try {
    const ids = await submitJobs();
    outcome.value = ids.length === 1 ? `Accepted as job ${ids[0]}.` : `Accepted as ${ids.length} jobs.`;
  } catch (error) {
    Object.assign(outcome, { className: "failed", value: `Not accepted: ${error.message}` });
  }
  byId("start").disabled = false;
  refresh();
});

byId("kind").append(...Object.keys(KINDS).map(name => new Option(name)));
byId("kind").addEventListener("change", showKind);
showKind();
