package io.tidegate.view.cluster;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.view.Board;
import io.tidegate.view.Digests;
import io.tidegate.view.Fallback;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.Notes;
import io.tidegate.view.Phase;
import io.tidegate.view.View;
import io.tidegate.view.ViewJson;
import io.tidegate.view.cluster.Message.Beat;
import io.tidegate.view.cluster.Message.Chunk;
import io.tidegate.view.cluster.Message.Order;
import io.tidegate.view.cluster.Message.Standing;
import io.tidegate.view.cluster.Message.ToSeat;
import io.tidegate.view.cluster.Target.Proposal;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One pool on one proxy of a cluster: it installs the leader's views and keeps the lease. Public
 * methods are safe for any thread, and none blocks.
 */
public final class Seat {
  private static final System.Logger LOG = System.getLogger(Cluster.class.getName());
  private static final int MAX_PROPOSALS = 16;
  private static final long ASK_PATIENCE = Timing.millis(30_000);

  final String pool;

  /** What this proxy would found the pool on. */
  final Entry founding;

  final SharedBoard board;

  private final Cluster cluster;
  private final Lease lease;
  private final Witness witness;
  private final Deque<Proposal> proposals = new ArrayDeque<>();
  private final AtomicInteger undecided = new AtomicInteger();
  private @Nullable Host host;
  private @Nullable Entry received;
  private @Nullable Download download;
  private CompletableFuture<Void> installing = CompletableFuture.completedFuture(null);
  private Stamp finished = Stamp.NONE;
  private long finishedEpoch;
  private @Nullable Notes notes;
  private long lastProposal;
  private long revision;
  private boolean offering;
  private boolean released;
  private volatile View view;
  private volatile Layout.Spec target;
  private volatile Layout.Spec file;

  Seat(Cluster cluster, String pool, View view, Layout.Spec target) {
    this.cluster = cluster;
    this.pool = pool;
    this.view = view;
    this.target = target;
    file = target;
    lease = Lease.lapsed(cluster.post.now());
    founding =
        new Entry(
            Stamp.NONE,
            view.epoch(),
            ViewJson.encode(view),
            view.phase() == Phase.DRAINING ? Entry.ALWAYS : Entry.NEVER,
            new Target(ViewJson.encodeSpec(target), 0, List.of()));
    board = new SharedBoard(cluster, pool);
    witness = new Witness(cluster.post, pool, cluster::tell, this::host);
  }

  /**
   * Begins to follow the cluster.
   *
   * @param layout what the config file says
   * @param isEdit whether that is news, rather than what the file happened to hold at start
   */
  public void start(Host pool, Layout.Spec layout, int fileRevision, boolean isEdit) {
    file = layout;
    undecided.incrementAndGet();
    run(
        () -> {
          host = pool;
          // Above the ids of any earlier seat of this pool.
          lastProposal = cluster.post.scheduler.unixMillis() << 10;
          propose(isEdit, null, layout, fileRevision);
          cluster.add(this);
        });
  }

  /** Takes a saved config file's layout, which may have changed or not. One thread at a time. */
  public void saved(Layout.Spec layout, int fileRevision) {
    Layout.Spec before = file;
    file = layout;
    undecided.incrementAndGet();
    run(() -> propose(!layout.equals(before), before, layout, fileRevision));
  }

  /** The data plane may use {@link #view} only while this holds. */
  public Lease lease() {
    return lease;
  }

  /** The view last given to the host. */
  public View view() {
    return view;
  }

  /** The layout that the cluster heads for. */
  public Layout.Spec target() {
    return target;
  }

  /** Whether the cluster has yet to answer what the config file asks for. */
  public boolean isProposing() {
    return undecided.get() > 0;
  }

  /** Whether the config file has another layout than the cluster heads for. */
  public boolean differs() {
    return !file.equals(target);
  }

  public Board board() {
    return board;
  }

  /** The latest {@link Coordination#status}, or null if no coordinator has one. */
  public byte @Nullable [] status() {
    return board.shared(SharedBoard.STATUS);
  }

  /** Asks for a node to leave the view. If it will not, {@link Host#stays} hears of it. */
  public void suspect(Address node, String reason) {
    witness.accuse(node, reason, false);
  }

  /** Reports that a node's IP address has changed. */
  public void distrust(Address node) {
    witness.accuse(node, "its IP address changed", true);
  }

  /** Has the pool's coordinator {@linkplain Coordination#answer answer}, wherever it runs. */
  public CompletableFuture<byte[]> ask(byte[] question) {
    return cluster.questions.ask(pool, question, ASK_PATIENCE);
  }

  /** Stops following this pool. */
  public void close() {
    run(
        () -> {
          released = true;
          lease.revoke(cluster.post.now());
          cluster.remove(this);
        });
  }

  Host host() {
    return requireNonNull(host);
  }

  /** Ends the lease for good, and collects the last notes. */
  CompletableFuture<Void> release() {
    released = true;
    lease.revoke(cluster.post.now());
    if (received != null) {
      install(view);
    }
    return installing;
  }

  void offer(boolean leaderLacksPool) {
    if (leaderLacksPool && !offering) {
      cluster.pingSoon();
    }
    offering = leaderLacksPool;
  }

  Standing standing() {
    return new Standing(
        pool,
        received == null ? Stamp.NONE : received.stamp(),
        finished,
        finishedEpoch,
        differs(),
        notes,
        proposals.peek(),
        offering ? Objects.requireNonNullElse(received, founding) : null,
        board.version());
  }

  void tick() {
    witness.tick();
    if (download != null) {
      download.tick();
    }
  }

  void on(Beat beat, Order order) {
    Long pingAt = beat.pingAt();
    if (order.leased() && pingAt != null && !released && !finished.equals(Stamp.NONE)) {
      lease.extend(pingAt + beat.leaseNanos());
    }
    if (order.noted().equals(finished) && !released) {
      notes = null;
    }
    Entry entry = order.install();
    if (entry != null && (received == null || entry.stamp().isAfter(received.stamp()))) {
      take(entry);
    }
    if (order.notices() != null) {
      board.take(order.notices());
    }
    if (!proposals.isEmpty() && proposals.element().id() == order.decided()) {
      proposals.remove();
      undecided.decrementAndGet();
      cluster.pingSoon();
      if (proposals.isEmpty() && differs()) {
        LOG.log(
            Level.WARNING,
            "pool {0}: the config file has another layout than the cluster, which keeps its own",
            pool);
      }
    }
  }

  void on(String from, ToSeat message) {
    if (!(message instanceof Chunk chunk)) {
      witness.on(from, message);
    } else if (download != null) {
      download.on(chunk);
    }
  }

  private void propose(
      boolean isEdit, Layout.@Nullable Spec from, Layout.Spec to, long fileRevision) {
    if (!isEdit && from != null && fileRevision == revision) {
      undecided.decrementAndGet();
      return;
    }
    revision = fileRevision;
    if (proposals.size() >= MAX_PROPOSALS) {
      proposals.removeLast();
      undecided.decrementAndGet();
    }
    String before = from == null ? null : ViewJson.encodeSpec(from);
    proposals.add(new Proposal(++lastProposal, isEdit, before, ViewJson.encodeSpec(to), revision));
    cluster.pingSoon();
  }

  @SuppressWarnings("FutureReturnValueIgnored") // An install that fails has been logged.
  private void take(Entry entry) {
    try {
      target = ViewJson.decodeSpec(entry.target().spec());
      if (received == null || !received.view().equals(entry.view())) {
        install(ViewJson.decode(entry.view(), cluster.layouts).with(fallback(entry)));
      }
    } catch (IllegalArgumentException e) {
      LOG.log(Level.ERROR, "pool {0}: cannot use the view: {1}", pool, e.getMessage());
      return;
    }
    received = entry;
    installing.thenRun(
        () -> {
          finished = entry.stamp().isAfter(finished) ? entry.stamp() : finished;
          finishedEpoch = finished.equals(entry.stamp()) ? entry.epoch() : finishedEpoch;
          cluster.pingSoon();
        });
  }

  /**
   * A failure fails every later install too, which leaves this proxy fenced: an event loop that
   * broke off halfway can vouch for neither its writes nor its notes.
   */
  private void install(View next) {
    view = next;
    installing =
        host()
            .install(next)
            .thenCombineAsync(installing, (noted, earlier) -> noted, cluster.post.scheduler)
            .thenAccept(this::note)
            .whenComplete(
                (done, failure) -> {
                  if (failure != null) {
                    LOG.log(
                        Level.ERROR,
                        "pool " + pool + ": a view could not be installed; restart this proxy",
                        failure);
                  }
                });
  }

  private void note(Notes more) {
    if (!more.isEmpty()) {
      notes = notes == null ? more : notes.plus(more);
    }
  }

  /** Begins to fetch the entry's digests, if it has new ones. */
  private Fallback fallback(Entry entry) {
    long digests = entry.digests();
    if (download == null || download.id != digests) {
      download = digests > 0 ? new Download(pool, digests, cluster::tell) : null;
    }
    return download == null ? entry.fallback() : download;
  }

  /** The digests with this id, once they have arrived. */
  @Nullable Digests digests(long id) {
    return download != null && download.id == id ? download.digests() : null;
  }

  private void run(Runnable task) {
    cluster.post.scheduler.execute(task);
  }
}
