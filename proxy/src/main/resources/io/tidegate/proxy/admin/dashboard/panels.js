// One function a panel. Each draws from the status, and says so when it has nothing to draw.

const PHASES = ["preparing", "switching", "draining", "closing", "stable"];
const TONES = { up: "good", down: "bad", joining: "info", retiring: "busy" };
const MAX_ROWS = 500;

function drawNotices(status, pool) {
  const { error, restart_needed: restart } = status.config;
  const down = pool.servers.filter((server) => server.state === "down").length;
  const notices = [
    ["bad", error && `The saved config was refused, and the last good one is in force.\n${error}`],
    ["bad", down > 0 && `${down} of ${plural(pool.servers.length, "node")} down.`],
    ["busy", restart.length > 0 && `A change of ${restart.join(", ")} needs a restart.`],
    ["busy", pool.config_differs && "This proxy's file has another layout than the cluster."],
    ["busy", pool.note],
  ];
  show("notices", ...notices
    .filter(([, text]) => text)
    .map(([tone, text]) => element("p", `notice ${tone}`, text)));
}

const wholePercent = (ratio) => `${Math.round(ratio * 100)}%`;

// An axis gives the height of a value, the bounds that hold some heights, and a height's label.
const RATIO = {
  height: (ratio) => ratio,
  bounds: (heights) => [Math.floor(Math.min(0.8, ...heights) * 5) / 5, 1],
  label: wholePercent,
  bandName: "transition",
};
const RATE = {
  height: (rate) => rate,
  bounds: (heights) => [0, ceiling(Math.max(10, ...heights))],
  label: compact,
};

// Logarithmic, so that one slow second does not flatten the rest.
const TIME = {
  height: Math.log10,
  bounds(heights) {
    const top = Math.ceil(Math.max(-2, ...heights));
    return [top - 2 * Math.ceil((top - Math.min(-4, ...heights)) / 2), top];
  },
  label: (height) => latency(10 ** height),
};

function drawSeries(id, points, names, axis) {
  const now = points.at(-1).time;
  const span = Math.max(60, Math.ceil((now - points[0].time) / 30) * 30);
  const series = names.map((name) => runs(
    points.map((point) => [point.time, axis.height(point[name])]),
    ([, height]) => Number.isFinite(height)));
  const heights = series.flat(2).map(([, height]) => height);
  const plot = new Plot(id, [now - span, now], axis.bounds(heights), axis.label);
  plot.tick(now - span, `${span} s ago`, "start");
  plot.tick(now, "now", "end");
  for (const run of runs(points, (point) => point.moving)) {
    plot.band(Math.max(now - span, run[0].from), run.at(-1).time, axis.bandName);
  }
  series.forEach((lines, index) => lines.forEach((line) => plot.line(line, index ? "second" : "")));
}

function drawTraffic(points) {
  const now = points.at(-1);
  const idle = (text) => (now.from === undefined ? "measuring" : text);
  show("hits", percent(now.hits));
  show("hits-note", now.hits >= 0 ? `${count(now.misses)} misses/s` : idle("no reads"));
  show("rate", count(now.commands));
  show("rate-note", idle(`commands/s, ${count(Math.ceil(now.errors))} errors/s`));
  show("latency", latency(now.median));
  show("latency-note", now.p99 >= 0 ? `p99 ${latency(now.p99)}` : idle("no commands"));
  drawSeries("hits-chart", points, ["hits"], RATIO);
  drawSeries("rate-chart", points, ["commands"], RATE);
  drawSeries("latency-chart", points, ["median", "p99"], TIME);
}

function headline(pool) {
  if (pool.phase === "stable") return pool.settled ? "Stable" : "A change is waiting";
  const changes = ["joining", "retiring"].flatMap((state) => {
    const nodes = pool.servers.filter((server) => server.state === state);
    const who = nodes.length === 1 ? printable(nodes[0].name) : plural(nodes.length, "node");
    return nodes.length > 0 ? [`${who} ${state}`] : [];
  });
  return changes.length > 0 ? `Resizing: ${changes.join(", ")}` : "In transition";
}

function drawTransition(pool) {
  const moved = pool.transition;
  const details = [
    moved?.total > 0 && `${whole(moved.done)} of ${plural(moved.total, "item")}`,
    moved?.seconds_left > 0 && `about ${duration(moved.seconds_left)} left`,
    pool.retired.length > 0 && `safe to stop: ${pool.retired.map(printable).join(", ")}`,
    `epoch ${pool.epoch}`,
  ];
  show("headline", headline(pool));
  show("detail", details.filter(Boolean).join(" · "));
  show("phases", ...PHASES.map((phase) => {
    if (phase !== pool.phase) return element("li", "badge", phase);
    const item = element("li", `badge ${phase === "stable" ? "good" : "busy"}`, phase);
    item.setAttribute("aria-current", "step");
    return item;
  }));
  show("progress", ...(moved ? [meter(moved.progress)] : []));
}

function drawNodes(pool, loads, memories) {
  const busiest = Math.max(1, ...loads.values());
  const troubled = (server) => Number(server.state !== "up");
  const servers = pool.servers.length <= MAX_ROWS
    ? pool.servers
    : [...pool.servers].sort((a, b) => troubled(b) - troubled(a)).slice(0, MAX_ROWS);
  const rows = servers.map((server) => {
    const load = loads.get(server.address);
    const held = memories.get(server.address);
    return [
      [named(server.name), server.name === server.address ? "" : quiet(printable(server.address))],
      badge(server.state, TONES[server.state]),
      element("div", "gauge", meter(load / busiest), element("span", "", count(load))),
      held
        ? element("div", "gauge long",
          meter(held.used / held.limit, "second"), element("span", "", memory(held)))
        : quiet(NONE),
      count(held?.items),
    ];
  });
  const shown = servers.length < pool.servers.length ? `${MAX_ROWS} of ` : "";
  show("layout", [
    shown + plural(pool.servers.length, "node"), pool.placement, plural(pool.replicas, "replica"),
  ].join(" · "));
  show("nodes", table(["Node", "State", "Keys/s from here", "Memory", "#Items"], rows));
}

function drawCurve({ curve, autoscale }) {
  const ready = curve.length > 0 && autoscale;
  byId("curve-chart").toggleAttribute("hidden", !ready);
  if (!ready) {
    show("curve", empty("No curve. It needs ", code("autoscale"), " on or advising, and traffic."));
    return;
  }
  const points = [[0, 0], ...curve.map((point) => [point.nodes, point.hit_ratio])];
  const most = curve.at(-1).nodes;
  const plot = new Plot("curve-chart", [0, most], [0, 1], wholePercent);
  const y = plot.y(autoscale.needed_hit_ratio);
  plot.line(points);
  plot.add("line", { class: "need", x1: plot.x(0), x2: plot.x(most), y1: y, y2: y });
  const dot = (nodes, ratio, className) =>
    plot.add("circle", { class: className, cx: plot.x(nodes), cy: plot.y(ratio), r: 2.5 });
  const step = Math.ceil(curve.length / 10);
  for (const point of curve.filter((_, index) => (index + 1) % step === 0)) {
    plot.tick(point.nodes, point.nodes);
    dot(point.nodes, point.hit_ratio, "dot");
  }
  dot(autoscale.nodes, autoscale.predicted_hit_ratio, "dot current");
  show("curve", `${percent(autoscale.predicted_hit_ratio)} with ${plural(autoscale.nodes, "node")}. `
    + `The database needs ${percent(autoscale.needed_hit_ratio)} (dashed): `
    + `${plural(autoscale.recommended_nodes, "node")} advised.`);
}

function drawKeys(pool) {
  const spread = (hot) => badge(`on ${hot.nodes.length} nodes`, "info");
  const rows = pool.hot_keys.map((hot) => [
    [named(hot.key, "code"), hot.spread && hot.nodes.length > 1 ? spread(hot) : ""],
    count(hot.reads),
    count(hot.writes),
  ]);
  if (!pool.sampled) {
    show("keys", empty("Off. Set ", code("balance.hot_keys"), " to ", code("advise"), " to see them."));
  } else {
    show("keys", rows.length > 0 ? table(["Key", "#Reads", "#Writes"], rows) : empty("None yet."));
  }
}

function drawDecisions(pool) {
  const rows = [...pool.decisions].reverse().map((decision) =>
    element("div", "decision",
      element("time", "", new Date(decision.time).toLocaleTimeString("en-GB")),
      decision.advised ? badge("advice") : badge("acted", "info"),
      named(decision.action),
      element("p", "quiet", printable(decision.reason))));
  const why = pool.sampled ? "None yet." : "The self-tuning loops are off.";
  show("decisions", ...(rows.length > 0 ? rows : [empty(why)]));
}

function drawProxies(status, name) {
  const { proxies, self } = status.cluster;
  const epoch = status.pools[name].epoch;
  if (!proxies) {
    const own = [named(status.listen.join(", ")), whole(epoch)];
    show("proxies", table(["Proxy", "#Epoch"], [own]), empty("This proxy is not in a cluster."));
    return;
  }
  const rows = proxies.slice(0, MAX_ROWS).map((proxy) => {
    const pool = proxy.pools[name];
    const role = badge(proxy.role, proxy.role === "coordinator" ? "info" : "");
    return [
      [named(proxy.name), proxy.name === self ? quiet("this one") : ""],
      [role, pool?.config_differs ? badge("config differs", "busy") : ""],
      pool?.epoch < epoch ? badge(whole(pool.epoch), "busy") : whole(pool?.epoch),
    ];
  });
  show("proxies", rows.length > 0
    ? table([plural(proxies.length, "proxy", "proxies"), "Role", "#Epoch"], rows)
    : empty("This proxy is out of touch with its cluster."));
}
