package io.tidegate.view.cluster;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import io.tidegate.config.Address;
import io.tidegate.view.Digests;
import io.tidegate.view.Fallback;
import io.tidegate.view.Notes;
import io.tidegate.view.View;
import io.tidegate.view.ViewJson;
import io.tidegate.view.cluster.Message.Accuse;
import io.tidegate.view.cluster.Message.Fetch;
import io.tidegate.view.cluster.Message.Notice;
import io.tidegate.view.cluster.Message.Notices;
import io.tidegate.view.cluster.Message.Order;
import io.tidegate.view.cluster.Message.Report;
import io.tidegate.view.cluster.Message.Standing;
import io.tidegate.view.cluster.Message.Testimony;
import io.tidegate.view.cluster.Message.ToLeader;
import java.lang.System.Logger.Level;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One pool at the leader. Each change of its entry is first stored by a majority of the members,
 * and only then installed, so that any successor finds every view that somebody may be serving.
 */
final class Register {
  private static final System.Logger LOG = System.getLogger(Cluster.class.getName());

  final Holders holders = new Holders(this::away);

  private final Leader leader;
  private final Post post;
  private final String pool;
  private final Jury jury;
  private final Upload upload;
  private final Set<String> keepers = new HashSet<>();
  private final Map<String, Notice> values = new TreeMap<>();
  private Entry latest;
  private View view;
  private @Nullable Entry committed;
  private Set<Address> wereAway = Set.of();
  private @Nullable Tenure tenure;
  private @Nullable Coordination coordination;
  private Notices notices;

  Register(Leader leader, String pool, Entry first) {
    this.leader = leader;
    this.pool = pool;
    post = leader.cluster.post;
    upload = new Upload(post);
    jury = new Jury(leader, pool, this::coordination);
    latest = first.stamped(new Stamp(leader.term, 1));
    Seat seat = leader.cluster.seatOf(pool);
    Fallback inherited = seat == null ? null : seat.digests(first.digests());
    view =
        ViewJson.decode(first.view(), leader.cluster.layouts)
            .with(inherited == null ? first.fallback() : inherited);
    notices = new Notices(post.now(), List.of());
  }

  @Nullable Coordination coordination() {
    return coordination;
  }

  void tick() {
    int dropped = holders.expire(post.now());
    if (dropped > 0) {
      LOG.log(Level.WARNING, "pool {0}: the leases of {1} proxies have lapsed", pool, dropped);
    }
    jury.tick();
    advance();
    if (coordination != null) {
      share(SharedBoard.STATUS, coordination.status());
    }
  }

  /** Takes a proxy's ping, and answers it. A member may have no standing: it lacks the pool. */
  Order on(Peer peer, @Nullable Standing standing, boolean leaving, long lease) {
    if (peer.isMember && peer.stored(pool).equals(latest.stamp())) {
      keepers.add(peer.id);
    }
    boolean leased = false;
    long decided = 0;
    if (standing != null) {
      if (standing.notes() != null) {
        holders.note(standing.notes());
      }
      Stamp finished = standing.finished();
      if (leaving) {
        holders.release(peer.id);
      } else if (committed != null && finished.term().equals(leader.term)) {
        leased =
            holders.renew(
                peer.id, finished.serial(), committed.stamp().serial(), post.now(), lease);
      }
      decided = standing.proposal() == null ? 0 : decide(peer, standing.proposal());
    }
    advance();
    return new Order(
        pool,
        leased,
        toStore(peer),
        toInstall(peer),
        standing == null || standing.notes() == null ? Stamp.NONE : standing.finished(),
        decided,
        standing == null || standing.notices() == notices.version() ? null : notices);
  }

  void on(String from, ToLeader message) {
    Seat seat = leader.cluster.seatOf(pool);
    if (message instanceof Accuse accusation) {
      jury.on(from, accusation, view);
    } else if (message instanceof Testimony testimony) {
      jury.on(from, testimony);
    } else if (message instanceof Fetch fetch) {
      if (fetch.digests() == latest.digests() && view.fallback() instanceof Digests digests) {
        upload.answer(from, fetch, digests);
      }
    } else if (message instanceof Report report && seat != null && coordination != null) {
      seat.board.hear(from, report);
    }
  }

  void share(String topic, byte[] value) {
    Notice old = values.put(topic, new Notice(topic, value));
    if (old == null || !Arrays.equals(old.value(), value)) {
      notices = new Notices(notices.version() + 1, List.copyOf(values.values()));
    }
  }

  /** Stops the coordinator. */
  void dismiss() {
    if (tenure != null) {
      tenure.end();
      requireNonNull(coordination).close();
    }
    tenure = null;
    coordination = null;
    holders.abandon();
    jury.dismiss();
    values.clear();
    notices = new Notices(notices.version() + 1, List.of());
  }

  void publish(View next, CompletableFuture<Notes> barrier) {
    long digests = latest.digests();
    if (!next.fallback().equals(view.fallback())) {
      upload.forget();
      long without = next.fallback().equals(Fallback.NEVER) ? Entry.NEVER : Entry.ALWAYS;
      digests =
          next.fallback() instanceof Digests ? leader.term.number() << 32 | next.epoch() : without;
    }
    wereAway = Sets.union(view.wasDown(), view.down());
    view = next;
    holders.await(latest.stamp().serial() + 1, barrier);
    write(new Entry(latest.stamp(), next.epoch(), ViewJson.encode(next), digests, latest.target()));
  }

  void confirmLost(Address node, CompletableFuture<Boolean> verdict) {
    jury.confirm(node, verdict);
  }

  /**
   * Returns the proposal's id once what became of it is safe, and 0 until then. Every ping repeats
   * it meanwhile, but it counts only once: an edit and its rollback would otherwise keep undoing
   * each other, each time with a new entry to store.
   */
  private long decide(Peer peer, Target.Proposal proposal) {
    Peer.Decision decision = peer.decisions.get(pool);
    if (decision == null || decision.proposal() != proposal.id()) {
      apply(peer, proposal);
      decision = new Peer.Decision(proposal.id(), latest.stamp());
      peer.decisions.put(pool, decision);
    }
    return committed == null || decision.entry().isAfter(committed.stamp()) ? 0 : proposal.id();
  }

  private void apply(Peer peer, Target.Proposal proposal) {
    boolean alone = holders.ids().stream().allMatch(peer.id::equals);
    Target next = latest.target();
    try {
      next = next.after(proposal, alone);
    } catch (IllegalArgumentException e) {
      LOG.log(
          Level.WARNING,
          "pool {0}: cannot read the layout of {1}: {2}",
          pool,
          peer.name,
          e.getMessage());
    }
    if (!next.equals(latest.target())) {
      LOG.log(Level.INFO, "pool {0}: heading for the layout in the config of {1}", pool, peer.name);
      write(latest.heading(next));
    }
  }

  private void write(Entry entry) {
    latest = entry.stamped(new Stamp(leader.term, latest.stamp().serial() + 1));
    keepers.clear();
    leader.live().filter(peer -> peer.isMember).forEach(peer -> push(peer, latest, null));
  }

  private void advance() {
    if ((committed == null || latest.stamp().isAfter(committed.stamp()))
        && keepers.size() >= leader.majority()) {
      commit();
    }
    Seat seat = leader.cluster.seatOf(pool);
    if (committed != null && tenure == null && seat != null) {
      tenure = new Tenure(this, view, leader.authority, post.scheduler);
      coordination = seat.host().coordinate(tenure, ViewJson.decodeSpec(committed.target().spec()));
    }
    if (!leader.isBlind()) {
      holders.pass();
    }
  }

  private void commit() {
    boolean retargeted = committed != null && !committed.target().equals(latest.target());
    committed = latest;
    holders.committed(latest.stamp().serial(), post.now());
    leader
        .live()
        .filter(peer -> peer.standing(pool) != null)
        .forEach(peer -> push(peer, null, latest));
    if (retargeted && coordination != null) {
      coordination.retarget(ViewJson.decodeSpec(latest.target().spec()));
      // The proposer must not take the status of the old target for that of its own.
      share(SharedBoard.STATUS, coordination.status());
    }
  }

  private void push(Peer peer, @Nullable Entry store, @Nullable Entry install) {
    leader.push(peer, new Order(pool, false, store, install, Stamp.NONE, 0, null));
  }

  private @Nullable Entry toStore(Peer peer) {
    return peer.isMember && latest.stamp().isAfter(peer.stored(pool)) ? latest : null;
  }

  private @Nullable Entry toInstall(Peer peer) {
    Standing standing = peer.standing(pool);
    return standing != null && committed != null && committed.stamp().isAfter(standing.received())
        ? committed
        : null;
  }

  /** The nodes that a proxy may have noted keys for, under this view or the one before. */
  private Set<Address> away() {
    return Stream.of(view.wasDown(), view.down(), view.leaving(), wereAway)
        .flatMap(Set::stream)
        .collect(Collectors.toUnmodifiableSet());
  }
}
