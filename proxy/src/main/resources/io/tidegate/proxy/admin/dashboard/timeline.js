// Turns the proxy's running totals into rates, from the difference between two polls.

const KEPT_SECONDS = 300;

/** Polls further apart than this leave a gap in the charts, rather than one long average. */
const GAP_SECONDS = 15;

/** Interpolates within a bucket, as Prometheus does. The last bucket has no upper bound. */
function quantile(share, counts, bounds) {
  let rank = share * counts.reduce((sum, each) => sum + each, 0);
  if (rank === 0) return NaN;
  for (const [bucket, bound] of bounds.entries()) {
    const lower = bounds[bucket - 1] ?? 0;
    if (rank <= counts[bucket]) return lower + ((bound - lower) * rank) / counts[bucket];
    rank -= counts[bucket];
  }
  return bounds.at(-1);
}

/** One pool's recent past. A figure that isn't known is NaN or missing, and never drawn as 0. */
class Timeline {
  points = [];
  loads = new Map();
  #last = null;

  add(time, status, pool) {
    const last = this.#last;
    this.#last = { time, uptime: status.uptime_seconds, pool };
    const continues = last && time - last.time < GAP_SECONDS
      && status.uptime_seconds >= last.uptime && pool.commands >= last.pool.commands;
    this.loads.clear();
    this.points.push(continues ? this.#difference(last, time, pool) : { time });
    this.points = this.points.filter((point) => (point.from ?? point.time) > time - KEPT_SECONDS);
  }

  /** Notes that the proxy did not answer. */
  interrupt() {
    this.#last = null;
  }

  #difference({ time: from, pool: before }, time, pool) {
    const seconds = time - from;
    const rate = (name) => (pool[name] - before[name]) / seconds;
    const counts = pool.latency.counts.map((each, bucket) => each - before.latency.counts[bucket]);
    const keys = new Map(before.servers.map((server) => [server.address, server.keys]));
    for (const server of pool.servers) {
      const named = server.keys - keys.get(server.address);
      if (named >= 0) this.loads.set(server.address, named / seconds);
    }
    return {
      from,
      time,
      moving: pool.phase !== "stable" || before.phase !== "stable",
      hits: rate("hits") / (rate("hits") + rate("misses")),
      misses: rate("misses"),
      commands: rate("commands"),
      errors: rate("errors"),
      median: quantile(0.5, counts, pool.latency.bounds),
      p99: quantile(0.99, counts, pool.latency.bounds),
    };
  }
}
