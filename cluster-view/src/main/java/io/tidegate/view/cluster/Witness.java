package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.cluster.Message.Accuse;
import io.tidegate.view.cluster.Message.Probe;
import io.tidegate.view.cluster.Message.Testimony;
import io.tidegate.view.cluster.Message.ToSeat;
import io.tidegate.view.cluster.Message.Verdict;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** One proxy's part in judging a pool's nodes: it accuses them, and tries those others accuse. */
final class Witness {
  /** A refusal answers for this long, so that a bad link does not keep the cluster voting. */
  private static final long REFUSAL_HOLDS = Timing.millis(250);

  private final Post post;
  private final String pool;
  private final Consumer<Message> leader;
  private final Supplier<Host> host;
  private final Map<Charge, Accuse> open = new LinkedHashMap<>();
  private final Map<Address, Long> refusedAt = new HashMap<>();
  private final Set<Probe> probing = new HashSet<>();

  /** What waits for the scheduler, which would otherwise get a task for each failed write. */
  private final Set<Charge> queued = ConcurrentHashMap.newKeySet();

  private record Charge(Address node, boolean moved) {}

  Witness(Post post, String pool, Consumer<Message> leader, Supplier<Host> host) {
    this.post = post;
    this.pool = pool;
    this.leader = leader;
    this.host = host;
  }

  /** Safe for any thread. */
  void accuse(Address node, String reason, boolean moved) {
    Charge charge = new Charge(node, moved);
    if (queued.add(charge)) {
      post.scheduler.execute(() -> press(charge, new Accuse(pool, node, reason, moved)));
    }
  }

  void tick() {
    refusedAt.values().removeIf(time -> post.now() - time > REFUSAL_HOLDS);
    open.values().forEach(leader);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback takes both outcomes.
  void on(String from, ToSeat message) {
    if (message instanceof Verdict verdict) {
      if (open.remove(new Charge(verdict.node(), verdict.moved())) != null && !verdict.upheld()) {
        refusedAt.put(verdict.node(), post.now());
        host.get().stays(verdict.node());
      }
    } else if (message instanceof Probe probe && probing.add(probe)) {
      host.get()
          .probe(probe.node())
          .whenCompleteAsync(
              (answered, failure) -> {
                probing.remove(probe);
                post.send(
                    from,
                    new Testimony(pool, probe.node(), probe.trial(), failure == null && answered));
              },
              post.scheduler);
    }
  }

  private void press(Charge charge, Accuse accusation) {
    queued.remove(charge);
    if (!charge.moved() && refusedAt.containsKey(charge.node())) {
      host.get().stays(charge.node());
    } else if (open.putIfAbsent(charge, accusation) == null) {
      leader.accept(accusation);
    }
  }
}
