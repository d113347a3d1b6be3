"use strict";

// Text from users only ever becomes a text node.
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function drawing(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const row = (...cells) => element("tr", {}, ...cells.map(cell => element("td", {}, ...[cell].flat())));

async function call(path, body) {
  // fetch refuses an address that holds a password, which the page's own may.
  const url = location.origin + location.pathname.replace(/[^/]*$/, "") + path;
  const response = await fetch(url, body === undefined ? {} : { method: "POST", body, headers: { "X-Medreg": "1" } });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

function convergence(job) {
  const top = 1.1 * Math.max(1e-9, ...job.rounds.map(round => round.best));
  const step = 220 * job.progress / Math.max(1, job.rounds.length);
  const line = field => drawing("polyline", {
    class: field,
    points: job.rounds.flatMap((round, i) => round[field] > 0 ? [i, i + 1].map(x => `${4 + x * step},${110 - 110 * round[field] / top}`) : []).join(" "),
  });
  return element("figure", {},
    drawing("svg", { width: 228, height: 110, role: "img", "aria-label": "Convergence" }, line("runnerUp"), line("best")),
    element("figcaption", {}, `${job.name}: ${Math.round(100 * job.progress)} %`));
}

function jobRow(job) {
  const state = job.verdict || job.state.toLowerCase();
  const link = (file, text) => element("a", { href: `jobs/${job.id}/${file}` }, text);
  const button = (action, text) => element("button", { onclick: () => call(`api/jobs/${job.id}/${action}`, "") }, text);
  // A stack has no files of its own to link.
  const record = ["mosaic.json", "series.json", "template.json"].find(name => job.files.includes(name)) ?? "result.json";
  const results = [...(job.hasReport ? [link("report.html", "report")] : []), ...(job.files.length || job.hasReport ? [link(record, "result")] : [])];
  if (job.files.includes("deformation.nii")) results.push(link("deformation.nii", "field"));
  const actions = job.state === "DONE" ? results : [job.ended ? button("retry", "Retry") : button("cancel", "Cancel")];
  return row(job.id, job.name, new Date(1000 * job.submitted).toLocaleString(),
    [element("b", { className: state }, state), element("small", {}, job.message)], actions);
}

let shownJobs = "", history = [];

function show(overview) {
  const now = performance.now();
  history = [...history.slice(-5), { now, workers: overview.workers }];
  const rate = worker => {
    const before = history[0].workers.find(other => other.name === worker.name)?.evaluations ?? 0;
    return history.length > 1 ? Math.max(0, Math.round(1000 * (worker.evaluations - before) / (now - history[0].now))).toLocaleString() : "";
  };
  document.getElementById("counts").textContent = Object.entries(overview.counts).map(([state, count]) => `${count} ${state}`)
    .concat(overview.paused ? [`paused: ${overview.paused}`] : []).join(" · ");
  document.getElementById("running").replaceChildren(...overview.running.map(convergence));
  document.getElementById("workers").replaceChildren(...overview.workers.map(worker => row(worker.name, worker.threads, worker.jobs, rate(worker))));
  // Rows are left alone unless they change, so that a click is never lost.
  const jobs = overview.jobs.map(job => job.id + job.state).join();
  if (jobs !== shownJobs) document.getElementById("jobs").replaceChildren(...overview.jobs.map(jobRow));
  shownJobs = jobs;
}

async function refresh() {
  try {
    show(await call("api/overview"));
  } catch (error) {
    document.getElementById("counts").textContent = `The master does not answer: ${error.message}`;
  }
  setTimeout(refresh, 700);
}

document.querySelector("form").addEventListener("submit", async event => {
  event.preventDefault();
  const form = new FormData(event.target), status = document.querySelector("output");
  const upload = async file => ({ ...await call("api/files", file), name: file.name });
  try {
    status.textContent = "Uploading…";
    const spec = {
      fixed: await upload(form.get("fixed")),
      moving: await upload(form.get("moving")),
      options: { transform: form.get("transform"), effort: form.get("effort") },
    };
    status.textContent = `Accepted as job ${(await call("api/jobs", JSON.stringify(spec))).id}.`;
  } catch (error) {
    status.textContent = `Not accepted: ${error.message}`;
  }
});

refresh();
