package io.tidegate.view.cluster;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.tidegate.config.Address;
import io.tidegate.view.Lease;
import io.tidegate.view.cluster.Message.Answer;
import io.tidegate.view.cluster.Message.Ask;
import io.tidegate.view.cluster.Message.Beat;
import io.tidegate.view.cluster.Message.Handover;
import io.tidegate.view.cluster.Message.Held;
import io.tidegate.view.cluster.Message.Order;
import io.tidegate.view.cluster.Message.Ping;
import io.tidegate.view.cluster.Message.Standing;
import io.tidegate.view.cluster.Message.ToLeader;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One term of leading. Its authority lasts one lease from the latest beat that a quorum has
 * confirmed, and no lease that it grants outlasts that. So one lease after a quorum has voted for a
 * successor, nobody serves on this leader's word; until then the successor passes no barrier.
 */
final class Leader {
  /** A leader whose own link to a node is bad makes way, but not so soon that all take turns. */
  private static final long SHORTEST_REIGN = Timing.millis(10_000);

  final Term term;
  final Cluster cluster;
  final Lease authority;

  private final Post post;
  private final String id;
  private final long beganAt;
  private final long blindUntil;
  private final Map<String, Peer> peers = new LinkedHashMap<>();
  private final Map<String, Register> registers = new TreeMap<>();
  private final Set<String> answering = new HashSet<>();
  private long authorityUntil;
  private int liveMembers = 1;
  private boolean closed;

  Leader(Cluster cluster, Election.Win win) {
    this.cluster = cluster;
    post = cluster.post;
    id = post.self();
    term = win.term();
    beganAt = post.now();
    authority = Lease.lapsed(beganAt);
    authorityUntil = win.beganAt() + Timing.LEASE;
    Handover handover = win.handover();
    blindUntil = beganAt + Timing.surely(handover == null ? Timing.LEASE : handover.blindNanos());
    win.pools().forEach(this::found);
    for (Held held : handover == null ? List.<Held>of() : handover.leases()) {
      Register register = registers.get(held.pool());
      if (register != null) {
        register.holders.inherit(held.proxy(), beganAt);
      }
      if (!post.transport.members().contains(held.proxy())) {
        post.send(held.proxy(), beat(List.of()));
      }
    }
  }

  /** Returns false once its authority has lapsed. */
  boolean tick() {
    long now = post.now();
    Set<String> members = new LinkedHashSet<>(post.transport.members());
    peers.values().removeIf(peer -> peer.isForgotten(now));
    liveMembers = (int) live().filter(peer -> peer.isMember).count();
    if (!id.equals(post.self()) || authorityUntil - now <= 0) {
      return false;
    }
    Stream<Long> ages =
        peers.values().stream()
            .filter(peer -> members.contains(peer.id) && !peer.id.equals(id))
            .map(Peer::beatAt)
            .filter(Objects::nonNull)
            .map(beatAt -> now - beatAt);
    Stream.concat(Stream.of(0L), ages)
        .sorted()
        .skip(cluster.settings.quorum() - 1)
        .findFirst()
        .map(age -> now - age + Timing.LEASE)
        .filter(until -> until - authorityUntil > 0)
        .ifPresent(until -> authorityUntil = until);
    authority.extend(authorityUntil);
    members.removeIf(member -> peers.containsKey(member) && peers.get(member).isLive(now));
    members.forEach(member -> post.send(member, beat(List.of())));
    registers.values().forEach(Register::tick);
    return true;
  }

  void on(String from, Message message) {
    if (message instanceof Ping ping) {
      on(from, ping);
    } else if (message instanceof Ask ask) {
      answer(from, ask);
    } else if (message instanceof ToLeader about && registers.containsKey(about.pool())) {
      requireNonNull(registers.get(about.pool())).on(from, about);
    }
  }

  /** The proxies that have been heard lately, in the order they were first heard. */
  Stream<Peer> live() {
    long now = post.now();
    return peers.values().stream().filter(peer -> peer.isLive(now));
  }

  /** How many members must keep an entry before anybody may install it. */
  int majority() {
    return Math.max(cluster.settings.quorum(), liveMembers / 2 + 1);
  }

  /** Whether a proxy that this leader has never heard of may still hold a predecessor's lease. */
  boolean isBlind() {
    return post.now() - blindUntil < 0;
  }

  void push(Peer peer, Order order) {
    post.send(peer.id, beat(List.of(order)));
  }

  void share(String pool, String topic, byte[] value) {
    Register register = registers.get(pool);
    if (register != null) {
      register.share(topic, value);
    }
  }

  /** Stops a pool's coordinator, since this proxy no longer has the pool. */
  void dismiss(String pool) {
    Register register = registers.get(pool);
    if (register != null) {
      register.dismiss();
    }
  }

  /** Notes that other proxies reach a node that this one cannot. */
  void outvoted(Address node) {
    if (post.now() - beganAt > SHORTEST_REIGN) {
      post.scheduler.execute(
          () -> {
            if (!closed) {
              cluster.abdicate("it cannot reach " + node + ", and others can");
            }
          });
    }
  }

  /**
   * Names a successor, and tells it who holds leases. The caller must step down at once.
   *
   * @return what the other members were told, or null if there is none
   */
  @Nullable Handover handOver(boolean leaving) {
    Set<String> heard = live().map(peer -> peer.id).collect(Collectors.toSet());
    List<String> others =
        post.transport.members().stream().filter(m -> heard.contains(m) && !m.equals(id)).toList();
    if (others.isEmpty()) {
      return null;
    }
    List<Held> leases = new ArrayList<>();
    registers.forEach(
        (pool, register) ->
            register.holders.ids().stream()
                .filter(proxy -> !(leaving && proxy.equals(id)))
                .forEach(proxy -> leases.add(new Held(pool, proxy))));
    String successor = others.get(0);
    long blind = Math.max(0, blindUntil - post.now());
    Handover notice = new Handover(term, successor, blind, List.of());
    others.stream().skip(1).forEach(member -> post.send(member, notice));
    post.send(successor, new Handover(term, successor, blind, leases));
    return notice;
  }

  void close() {
    closed = true;
    authority.revoke(post.now());
    registers.values().forEach(Register::dismiss);
  }

  private void found(String pool, Entry entry) {
    registers.computeIfAbsent(pool, name -> new Register(this, pool, entry));
  }

  private void on(String from, Ping ping) {
    long now = post.now();
    Peer peer = peers.computeIfAbsent(from, key -> new Peer(from, ping));
    boolean wasLive = peer.isLive(now);
    if (!peer.hear(ping, term, now)) {
      return;
    }
    liveMembers += peer.isMember && !wasLive ? 1 : 0;
    Map<String, Standing> standings = new HashMap<>();
    for (Standing standing : ping.pools()) {
      standings.put(standing.pool(), standing);
      if (standing.offer() != null) {
        found(standing.pool(), standing.offer());
      }
    }
    long lease = Math.max(0, authorityUntil - now);
    List<Order> orders = new ArrayList<>();
    registers.forEach(
        (pool, register) -> {
          Standing standing = standings.get(pool);
          if (standing != null || peer.isMember) {
            orders.add(register.on(peer, standing, ping.leaving(), lease));
          }
        });
    if (!ping.leaving()) {
      // A ping without pools only looks for the leader.
      post.send(
          from, new Beat(term, now, standings.isEmpty() ? null : ping.sentAt(), lease, orders));
    }
  }

  /** A beat that answers no ping, and so grants no lease. */
  private Beat beat(List<Order> orders) {
    return new Beat(term, post.now(), null, 0, orders);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The callback takes both outcomes.
  private void answer(String from, Ask ask) {
    if (ask.pool() == null) {
      Roster roster =
          new Roster(
              live()
                  .map(peer -> peer.describe(peer.id.equals(id)))
                  .sorted(Comparator.comparing(Roster.Proxy::name))
                  .toList());
      post.send(from, new Answer(ask.id(), Codec.encode(roster), null));
      return;
    }
    Register register = registers.get(ask.pool());
    Coordination coordination = register == null ? null : register.coordination();
    if (coordination == null) {
      return;
    }
    post.send(from, new Answer(ask.id(), null, null));
    String key = from + " " + ask.id();
    if (answering.add(key)) {
      coordination
          .answer(ask.question())
          .whenCompleteAsync(
              (result, failure) -> {
                answering.remove(key);
                // Once closed, the question is left to the successor.
                if (!closed) {
                  String error =
                      failure == null
                          ? null
                          : String.valueOf(Throwables.getRootCause(failure).getMessage());
                  post.send(from, new Answer(ask.id(), result, error));
                }
              },
              post.scheduler);
    }
  }
}
