package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.View;
import io.tidegate.view.cluster.Message.Accuse;
import io.tidegate.view.cluster.Message.Probe;
import io.tidegate.view.cluster.Message.Testimony;
import io.tidegate.view.cluster.Message.Verdict;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a node has failed, or only some proxy's link to it. The accuser and a few other
 * proxies each try the node, and it leaves the view if most of them cannot reach it.
 */
final class Jury {
  private static final int SIZE = 5;
  private static final long PATIENCE = Timing.millis(2500);

  private final Leader leader;
  private final Post post;
  private final String pool;
  private final Supplier<@Nullable Coordination> coordination;
  private final Map<Address, Trial> trials = new LinkedHashMap<>();
  private long count;

  private static final class Trial {
    final Probe probe;
    final String reason;
    final long beganAt;
    final Set<String> silent = new LinkedHashSet<>();
    final Set<String> accusers = new LinkedHashSet<>();
    final List<CompletableFuture<Boolean>> doubts = new ArrayList<>();
    int failed;
    int reached;

    Trial(Probe probe, String reason, long beganAt) {
      this.probe = probe;
      this.reason = reason;
      this.beganAt = beganAt;
    }
  }

  Jury(Leader leader, String pool, Supplier<@Nullable Coordination> coordination) {
    this.leader = leader;
    this.pool = pool;
    this.coordination = coordination;
    post = leader.cluster.post;
  }

  void on(String from, Accuse accusation, View view) {
    Address node = accusation.node();
    Coordination coordinator = coordination.get();
    if (coordinator == null) {
      // Nobody could evict it. A new address is reported again until somebody can.
      if (!accusation.moved()) {
        post.send(from, new Verdict(pool, node, false, false));
      }
    } else if (accusation.moved()) {
      coordinator.distrust(node);
      post.send(from, new Verdict(pool, node, true, true));
    } else if (view.isAway(node) || view.leaving().contains(node) || !view.nodes().contains(node)) {
      post.send(from, new Verdict(pool, node, false, true));
    } else {
      Trial trial = trial(from, node, accusation.reason());
      trial.accusers.add(from);
      hear(trial, from, false);
    }
  }

  /** Tries a node that the coordinator's own probes or jobs cannot reach. */
  void confirm(Address node, CompletableFuture<Boolean> verdict) {
    Trial trial = trial(post.self(), node, "it does not answer");
    trial.doubts.add(verdict);
    hear(trial, post.self(), false);
  }

  void on(String from, Testimony testimony) {
    Trial trial = trials.get(testimony.node());
    if (trial != null && trial.probe.trial() == testimony.trial()) {
      hear(trial, from, testimony.reachable());
    }
  }

  void tick() {
    for (Trial trial : List.copyOf(trials.values())) {
      if (post.now() - trial.beganAt > PATIENCE) {
        // The accuser's word alone is not enough while there are others to ask.
        close(trial, trial.failed > Math.max(1, trial.reached));
      } else {
        trial.silent.forEach(witness -> post.send(witness, trial.probe));
      }
    }
  }

  /** Accusers repeat themselves to the next coordinator. */
  void dismiss() {
    trials.values().forEach(trial -> trial.doubts.forEach(doubt -> doubt.complete(false)));
    trials.clear();
  }

  private Trial trial(String accuser, Address node, String reason) {
    Trial trial = trials.get(node);
    if (trial != null) {
      return trial;
    }
    trial = new Trial(new Probe(pool, node, ++count), reason, post.now());
    trials.put(node, trial);
    List<String> others =
        leader
            .live()
            .filter(peer -> peer.standing(pool) != null && !peer.id.equals(accuser))
            .map(peer -> peer.id)
            .toList();
    // Spread over the list, since proxies that started together tend to share a rack.
    int wanted = Math.min(SIZE - 1, others.size());
    for (int i = 0; i < wanted; i++) {
      String witness =
          others.get((int) ((count + (long) i * others.size() / wanted) % others.size()));
      trial.silent.add(witness);
      post.send(witness, trial.probe);
    }
    trial.silent.add(accuser);
    return trial;
  }

  private void hear(Trial trial, String witness, boolean reachable) {
    if (!trial.silent.remove(witness)) {
      return;
    }
    trial.reached += reachable ? 1 : 0;
    trial.failed += reachable ? 0 : 1;
    if (trial.failed > trial.reached + trial.silent.size()) {
      close(trial, true);
    } else if (trial.reached >= trial.failed + trial.silent.size()) {
      close(trial, false);
    }
  }

  private void close(Trial trial, boolean failed) {
    Address node = trial.probe.node();
    trials.remove(node);
    Coordination coordinator = coordination.get();
    if (failed && coordinator != null) {
      coordinator.evict(node, trial.reason);
    }
    trial.accusers.forEach(accuser -> post.send(accuser, new Verdict(pool, node, false, failed)));
    trial.doubts.forEach(doubt -> doubt.complete(failed));
    if (!failed && trial.reached > 0 && !trial.doubts.isEmpty()) {
      leader.outvoted(node);
    }
  }
}
