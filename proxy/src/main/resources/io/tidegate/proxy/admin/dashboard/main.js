// Polls the proxy, one request at a time, and redraws.

const POLL_MILLIS = 1000;
const TIMEOUT_MILLIS = 5000;

const timelines = new Map();
const main = document.querySelector("main");
let latest = null;
let memories = {};
let answeredAt = null;

// Kept in memory only: a forwarded port's origin may later belong to something else.
let token = null;

class Unauthorized extends Error {}

async function ask(path) {
  const response = await fetch(path, {
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(TIMEOUT_MILLIS),
  });
  if (response.status === 401) throw new Unauthorized();
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

function drawLink(text, tone, outage = "") {
  byId("link").className = `badge ${tone}`;
  show("link", text);
  show("outage", outage);
  byId("outage").hidden = !outage;
  main.classList.toggle("stale", tone === "bad");
}

function choosePool() {
  const chooser = byId("pool");
  const names = Object.keys(latest.pools);
  const chosen = names.includes(chooser.value) ? chooser.value : names[0];
  show("pool", ...names.map((name) => new Option(name, name)));
  if (chooser.value !== chosen) chooser.value = chosen;
  chooser.hidden = names.length < 2;
  return chosen;
}

function draw() {
  if (!latest) return;
  const name = choosePool();
  main.hidden = name === undefined;
  show("about", [
    byId("pool").hidden && (name ? `pool ${name}` : "no pool is running yet"),
    plural(latest.connections, "client"),
    `up ${duration(latest.uptime_seconds)}`,
    `version ${latest.version}`,
  ].filter(Boolean).join(" · "));
  if (main.hidden) return;
  const pool = latest.pools[name];
  const timeline = timelines.get(name);
  drawNotices(latest, pool);
  drawTraffic(timeline.points);
  drawTransition(pool);
  drawNodes(pool, timeline.loads, new Map(Object.entries(memories[name] ?? {})));
  drawCurve(pool);
  drawKeys(pool);
  drawDecisions(pool);
  drawProxies(latest, name);
}

async function refresh() {
  const next = await ask("api/status");
  const time = performance.now() / 1000;
  for (const name of timelines.keys()) {
    if (!Object.hasOwn(next.pools, name)) timelines.delete(name);
  }
  for (const [name, pool] of Object.entries(next.pools)) {
    if (!timelines.has(name)) timelines.set(name, new Timeline());
    timelines.get(name).add(time, next, pool);
  }
  latest = next;
  answeredAt = new Date();
  if (latest.ready) drawLink("Live", "good");
  else drawLink("Not ready", "busy", `This proxy is not ready: ${latest.not_ready}`);
  draw();
  // This one asks every node, which a tab that nobody looks at should not.
  memories = document.hidden ? {} : await ask("api/memory").catch(() => ({}));
}

function askForToken() {
  latest = null;
  main.hidden = true;
  drawLink("Locked", "busy");
  show("about");
  show("login-hint", token ? "That token was refused." : "It is admin_token in the config.");
  byId("login").hidden = false;
  byId("token").focus();
}

async function poll() {
  try {
    await refresh();
  } catch (error) {
    timelines.forEach((timeline) => timeline.interrupt());
    if (error instanceof Unauthorized) {
      askForToken();
      return;
    }
    const age = latest ? ` What follows is from ${answeredAt.toLocaleTimeString("en-GB")}.` : "";
    drawLink("Unreachable", "bad", `No status from the proxy (${error.message}). Retrying.${age}`);
  }
  setTimeout(poll, POLL_MILLIS);
}

byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  token = byId("token").value;
  event.target.reset();
  event.target.hidden = true;
  poll();
});
byId("pool").addEventListener("change", draw);
addEventListener("resize", draw);
poll();
