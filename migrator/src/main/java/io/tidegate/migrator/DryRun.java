package io.tidegate.migrator;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.NodeStats;
import io.tidegate.migrator.select.Heat;
import io.tidegate.migrator.select.Histogram;
import io.tidegate.view.Layout;
import io.tidegate.view.Phase;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;

/**
 * Works out one {@link Plan} from a dump of every node. Runs on the worker, and changes nothing.
 */
final class DryRun {
  private static final int SAMPLES = 100_000;

  /** Items a second that an estimate assumes where there is no limit. */
  private static final int UNTHROTTLED = 100_000;

  private final Job job;
  private final Plan.Terms terms;
  private final Layout from;
  private final Layout to;
  private final Set<Address> down;
  private final Map<Address, NodeStats> stats = new LinkedHashMap<>();
  private final Map<Address, Long> needed = new HashMap<>();
  private final List<Plan.Node> nodes = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private long items;
  private long bytes;

  DryRun(Job job, Layout.Spec target, Plan.Terms terms) {
    this.job = job;
    this.terms = terms;
    from = job.view.to();
    to = new Layout(target);
    down = job.view.down();
  }

  Plan plan() {
    if (job.view.phase() != Phase.STABLE) {
      warnings.add("a transition is running; this plan starts from where it will end");
    }
    Set<Address> all = new LinkedHashSet<>(from.addresses());
    all.addAll(to.addresses());
    all.forEach(this::measure);
    Duration start = job.pool.now();
    from.addresses().stream().filter(stats::containsKey).forEach(this::scan);
    // A transition dumps twice: once to prepare, and once to close.
    double dumping = 2 * job.pool.now().minus(start).toMillis() / 1e3;
    stats.forEach(this::checkRoom);
    double moving = (double) items / (terms.rate() == 0 ? UNTHROTTLED : terms.rate());
    if (moving > terms.maxDuration().toSeconds()) {
      warnings.add("at this rate, transition.max_duration ends before the coldest items move");
    }
    nodes.sort(Comparator.comparingDouble(Plan.Node::score).reversed());
    long seconds = items == 0 ? 0 : (long) Math.ceil(moving + dumping);
    return new Plan(share(), items, bytes, seconds, List.copyOf(nodes), List.copyOf(warnings));
  }

  private void measure(Address node) {
    if (down.contains(node)) {
      warnings.add(node + " is down");
      return;
    }
    try {
      NodeStats measured = job.stats(node);
      stats.put(node, measured);
      if (!measured.canCopy()) {
        warnings.add(node + " lacks the meta commands or CAS, so the transition would be cold");
      }
    } catch (Job.NodeFailure e) {
      // A request must not make the proxy contact a new host, so those are never given an address.
      if (e.getCause() instanceof UnknownHostException && isOnNewHost(node)) {
        warnings.add(node + " is on a new host, so it was not contacted or checked for room");
      } else {
        warnings.add(node + " does not answer: " + Pool.reason(e));
      }
    }
  }

  private boolean isOnNewHost(Address node) {
    return from.addresses().stream().noneMatch(known -> known.host().equals(node.host()));
  }

  private void scan(Address node) {
    NodeStats measured = requireNonNull(stats.get(node));
    Map<Integer, Histogram> classes = new TreeMap<>();
    LongAdder held = new LongAdder();
    Consumer<NodeLink.Item> sink =
        item -> {
          if (job.pool.owns(item.key())) {
            held.add(item.size());
            classes
                .computeIfAbsent(measured.classOf(item.size()), c -> new Histogram())
                .add(Heat.ofAge(measured.time() - item.lastAccess()), 1);
            count(node, item);
          }
        };
    try {
      if (job.dump(node, sink)) {
        long count = classes.values().stream().mapToLong(Histogram::size).sum();
        nodes.add(new Plan.Node(node, count, held.sum(), score(measured, classes)));
      } else {
        warnings.add(node + " cannot be dumped: its items would not move, and it may be flushed");
      }
    } catch (Job.NodeFailure e) {
      warnings.add(node + " does not answer: " + Pool.reason(e));
    }
  }

  private void count(Address node, NodeLink.Item item) {
    List<Address> before = from.nodes(item.key(), down);
    if (before.indexOf(node) != 0) {
      return;
    }
    boolean copies = terms.copies() == PoolConfig.Copies.EAGER;
    List<Address> after = to.nodes(item.key(), down);
    for (Address holder : copies || after.isEmpty() ? after : after.subList(0, 1)) {
      NodeStats measured = stats.get(holder);
      if (measured != null) {
        needed.merge(holder, measured.footprint(item.size()), Long::sum);
      }
      if (!before.contains(holder)) {
        items++;
        bytes += item.size();
      }
    }
  }

  /** A node that holds nothing of the pool's costs nothing to retire, and scores its uptime. */
  private static double score(NodeStats measured, Map<Integer, Histogram> classes) {
    double sum = 0;
    double pages = 0;
    for (Map.Entry<Integer, Histogram> slab : classes.entrySet()) {
      double weight = Math.max(1, measured.classes().get(slab.getKey()).pages());
      sum += weight * Heat.age(slab.getValue().heat(slab.getValue().size() / 2));
      pages += weight;
    }
    return pages == 0 ? measured.uptime() : sum / pages;
  }

  private void checkRoom(Address node, NodeStats measured) {
    long need = needed.getOrDefault(node, 0L);
    if (need > measured.capacityBytes()) {
      warnings.add(
          "%s would need %d MB and has %d MB, so the coldest items would be dropped"
              .formatted(node, (need >> 20) + 1, measured.capacityBytes() >> 20));
    }
  }

  /** Sampled, since two placements need not divide the hash space alike. */
  private double share() {
    int moved = 0;
    for (int i = 0; i < SAMPLES; i++) {
      byte[] key = ("sample:" + i).getBytes(US_ASCII);
      moved += from.nodes(key, Set.of()).get(0).equals(to.nodes(key, Set.of()).get(0)) ? 0 : 1;
    }
    return (double) moved / SAMPLES;
  }
}
