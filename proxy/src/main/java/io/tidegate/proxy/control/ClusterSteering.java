package io.tidegate.proxy.control;

import com.google.common.collect.Comparators;
import com.google.common.util.concurrent.MoreExecutors;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.tidegate.config.Address;
import io.tidegate.config.Config;
import io.tidegate.config.PoolConfig;
import io.tidegate.migrator.Coordinator;
import io.tidegate.migrator.Plan;
import io.tidegate.migrator.PoolStatus;
import io.tidegate.migrator.link.Access;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.SocketLink;
import io.tidegate.view.Agreement;
import io.tidegate.view.Board;
import io.tidegate.view.Layout;
import io.tidegate.view.Lease;
import io.tidegate.view.Notes;
import io.tidegate.view.Overrides;
import io.tidegate.view.Phase;
import io.tidegate.view.StateFile;
import io.tidegate.view.View;
import io.tidegate.view.cluster.Codec;
import io.tidegate.view.cluster.Coordination;
import io.tidegate.view.cluster.Host;
import io.tidegate.view.cluster.Seat;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Steers a pool by its cluster's views, and runs its coordinator while this proxy leads. */
final class ClusterSteering implements Steering {
  private static final System.Logger LOG = System.getLogger(ClusterSteering.class.getName());
  private static final Duration SHORTEST_PROBE = Duration.ofMillis(250);
  private static final Duration LONGEST_PROBE = Duration.ofSeconds(2);

  /** For what blocks: state files, names and probes. */
  private static final Executor BLOCKING =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("tidegate-seat-%d").build());

  private final Clustering clustering;
  private final Pools pools;
  private final Seat seat;
  private final @Nullable StateFile file;
  private final int firstRevision;
  private final boolean isAdded;
  private final Executor installer = MoreExecutors.newSequentialExecutor(BLOCKING);
  private volatile @Nullable Reign reign;
  private volatile @Nullable String unrecorded;

  /** The last layout of this proxy's config that the cluster was seen to head for. */
  private volatile Layout.@Nullable Spec taken;

  /**
   * Reads the pool's state file, if there is one.
   *
   * @param isAdded whether a save brought the pool, rather than the start
   */
  ClusterSteering(
      PoolConfig config, Config whole, boolean isAdded, Clustering clustering, Pools pools) {
    this.clustering = clustering;
    this.pools = pools;
    this.isAdded = isAdded;
    firstRevision = revision(whole);
    Path stateDir = pools.stateDir();
    file = stateDir == null ? null : new StateFile(stateDir, config.name());
    View view;
    try {
      View stored = file == null ? null : file.read();
      view = stored != null ? stored : View.stable(1, new Layout(Layout.Spec.of(config)), Set.of());
    } catch (IOException e) {
      throw new UncheckedIOException("pool " + config.name() + ": " + e.getMessage(), e);
    }
    // A file may be older than the stored view, and must not undo it.
    Layout.Spec last = view.to().spec().skipping(Set.of());
    boolean agrees = Layout.Spec.of(config, last.overrides()).equals(last);
    seat =
        clustering
            .cluster()
            .seat(config.name(), view, agrees ? Layout.Spec.of(config) : last.with(Overrides.NONE));
  }

  @Override
  public void start(RunningPool pool) {
    PoolConfig config = pool.config();
    seat.start(new Hosting(pool), Layout.Spec.of(config), firstRevision, isAdded);
  }

  @Override
  public View view() {
    return seat.view();
  }

  @Override
  public Layout.Spec target() {
    return seat.target();
  }

  @Override
  public boolean refuses(Layout.Spec configured) {
    return !seat.isProposing() && seat.differs() && !configured.equals(taken);
  }

  @Override
  public Lease lease() {
    return seat.lease();
  }

  @Override
  public Board board() {
    return seat.board();
  }

  @Override
  public Optional<Coordinator> coordinator() {
    return Optional.ofNullable(reign).map(Reign::coordinator);
  }

  @Override
  public PoolStatus status() {
    // First, so that what follows is no older than the cluster's answer.
    boolean proposing = seat.isProposing();
    boolean fenced = !seat.lease().holds(System.nanoTime());
    View view = seat.view();
    PoolStatus status = coordinator().map(Coordinator::status).orElseGet(() -> hearsay(view));
    String note =
        Stream.of(
                fenced ? "this proxy is fenced: " + clustering.trouble() : null,
                seat.differs() && !proposing
                    ? "this proxy's config file has another layout than the cluster"
                    : null,
                unrecorded,
                status.note())
            .filter(Objects::nonNull)
            .collect(Collectors.joining("; "));
    return new PoolStatus(
        view.epoch(),
        view.phase(),
        status.settled() && status.epoch() == view.epoch() && !proposing && !fenced,
        note.isEmpty() ? null : note,
        view.phase() == Phase.STABLE ? null : status.transition(),
        status.nodes(),
        status.retired(),
        status.counters());
  }

  @Override
  public void configure(RunningPool pool, PoolConfig next, Config whole) {
    seat.saved(Layout.Spec.of(next), revision(whole));
    if (seat.lease().holds(System.nanoTime())) {
      noteIfTaken();
    }
    Reign current = reign;
    if (current != null) {
      current.redirect();
    }
  }

  @Override
  public void suspect(Address node, String reason) {
    seat.suspect(node, reason);
  }

  @Override
  public void distrust(Address node) {
    seat.distrust(node);
  }

  @Override
  public CompletableFuture<Plan> plan(Layout.Spec target, Plan.Terms terms) {
    return seat.ask(Codec.encode(Reign.Question.plan(target, terms)))
        .thenApply(answer -> Codec.decode(answer, Plan.class));
  }

  @Override
  public CompletableFuture<Void> purge(Rerouting change) {
    return seat.ask(Codec.encode(Reign.Question.purge(change))).thenAccept(answer -> {});
  }

  @Override
  public void close() {
    seat.close();
  }

  /** Call it only once the cluster has spoken: until then the target is this proxy's own. */
  private void noteIfTaken() {
    Layout.Spec target = seat.target();
    if (!seat.differs()) {
      taken = target;
    }
  }

  private static int revision(Config config) {
    return config.cluster() == null ? 0 : config.cluster().revision();
  }

  /** What the coordinator on another proxy last said, or else what the view shows. */
  private PoolStatus hearsay(View view) {
    PoolStatus.Counters none = new PoolStatus.Counters(0, 0, 0, 0, 0, 0, 0, 0);
    byte[] shared = seat.status();
    if (shared != null) {
      PoolStatus said = Codec.decode(shared, PoolStatus.class);
      return new PoolStatus(
          said.epoch(),
          said.phase(),
          said.settled(),
          said.note(),
          said.transition(),
          said.nodes(),
          said.retired(),
          none);
    }
    List<PoolStatus.Node> nodes =
        view.nodes().stream()
            .map(
                node ->
                    new PoolStatus.Node(
                        node, view.isAway(node) ? PoolStatus.State.DOWN : PoolStatus.State.UP))
            .toList();
    return new PoolStatus(
        view.epoch(),
        view.phase(),
        false,
        "no coordinator runs this pool yet",
        null,
        nodes,
        List.of(),
        none);
  }

  /** The cluster keeps the view too, so a proxy that cannot record it goes on. */
  private void record(StateFile state, View view) {
    try {
      state.write(view);
      unrecorded = null;
    } catch (IOException e) {
      if (unrecorded == null) {
        LOG.log(Level.ERROR, "Going on without recording the view: {0}", e.getMessage());
      }
      unrecorded = e.getMessage();
      try {
        state.markOutdated();
      } catch (IOException again) {
        LOG.log(Level.DEBUG, "The stored view could not be marked as outdated", again);
      }
    }
  }

  private final class Hosting implements Host {
    private final RunningPool pool;

    Hosting(RunningPool pool) {
      this.pool = pool;
    }

    @Override
    public CompletableFuture<Notes> install(View view) {
      noteIfTaken();
      return CompletableFuture.completedFuture(null)
          .thenComposeAsync(
              nothing -> {
                if (file != null) {
                  record(file, view);
                }
                pools.resolve(view.nodes());
                return pool.install(view);
              },
              installer);
    }

    @Override
    public CompletableFuture<Boolean> probe(Address node) {
      Duration timeout =
          Comparators.min(LONGEST_PROBE, Comparators.max(SHORTEST_PROBE, pool.config().timeout()));
      return CompletableFuture.supplyAsync(
          () -> {
            Access access = pools.keyring().access(pool.config(), node);
            try (NodeLink link = SocketLink.to(node, pools.names()::resolve, access, timeout)) {
              link.probe();
              return true;
            } catch (IOException e) {
              return false;
            }
          },
          BLOCKING);
    }

    @Override
    public void stays(Address node) {
      pool.stays(node);
    }

    @Override
    public Coordination coordinate(Agreement agreement, Layout.Spec target) {
      Reign begun = new Reign(pool, pools, agreement, target, () -> reign = null);
      reign = begun;
      return begun;
    }
  }
}
