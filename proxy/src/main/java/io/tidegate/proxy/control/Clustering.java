package io.tidegate.proxy.control;

import com.google.common.net.InetAddresses;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.tidegate.config.Address;
import io.tidegate.config.ClusterConfig;
import io.tidegate.config.Config;
import io.tidegate.view.cluster.Cluster;
import io.tidegate.view.cluster.Layouts;
import io.tidegate.view.cluster.Roster;
import io.tidegate.view.cluster.Scheduler;
import io.tidegate.view.cluster.hazelcast.HazelcastTransport;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** This proxy's place in a cluster: the logic, its thread and its transport. Any thread. */
public final class Clustering {
  private static final System.Logger LOG = System.getLogger(Clustering.class.getName());
  private static final long LOOKUP_MILLIS = 3000;
  private static final long LEAVE_MILLIS = 2000;
  private static final long ROSTER_MILLIS = 1000;
  private static final int MAX_BACKLOG = 100_000;

  private static final Roster UNKNOWN = new Roster(List.of());

  private final Vertx vertx;
  private final ClusterConfig config;
  private final String name;
  private final Loop loop = new Loop();
  private final HazelcastTransport transport;
  private final Cluster cluster;

  Clustering(Vertx vertx, Config whole, ClusterConfig config) {
    this.vertx = vertx;
    this.config = config;
    boolean isMember = config.role() == ClusterConfig.Role.MEMBER;
    name = isMember ? config.advertise().toString() : hostName() + "/" + whole.listen().get(0);
    transport = new HazelcastTransport(config, this::findMembers);
    cluster =
        new Cluster(
            new Cluster.Settings(config.name(), config.secret(), name, isMember, config.quorum()),
            transport,
            loop,
            new Layouts());
  }

  public ClusterConfig config() {
    return config;
  }

  /** What the roster calls this proxy. */
  public String name() {
    return name;
  }

  /** How many members Hazelcast lists, whether or not they have the secret. */
  public int membersInReach() {
    return transport.members().size();
  }

  /** Asks the coordinator. If it does not answer, the roster is empty. Blocks a moment. */
  public Roster roster() {
    return cluster
        .roster()
        .exceptionally(failure -> UNKNOWN)
        .completeOnTimeout(UNKNOWN, ROSTER_MILLIS, TimeUnit.MILLISECONDS)
        .join();
  }

  Cluster cluster() {
    return cluster;
  }

  /** Why this proxy is fenced, if it is. */
  String trouble() {
    String failure = transport.failure();
    return failure != null ? failure : cluster.trouble();
  }

  void start() throws IOException {
    if (config.quorum() == 1 && config.role() == ClusterConfig.Role.MEMBER) {
      LOG.log(
          Level.INFO,
          "there is no cluster.quorum, so both sides of a network partition would go on serving, and could return old values");
    }
    transport.start(
        message -> {
          if (loop.thread.getQueue().size() < MAX_BACKLOG) {
            cluster.receive(message);
          }
        });
    cluster.start();
  }

  /** Tells the others, so that they need not wait for this proxy's leases to lapse. */
  void leave() {
    cluster
        .leave()
        .exceptionally(failure -> null)
        .completeOnTimeout(null, LEAVE_MILLIS, TimeUnit.MILLISECONDS)
        .join();
    transport.close();
    loop.thread.shutdownNow();
  }

  private List<InetSocketAddress> findMembers() {
    List<CompletableFuture<List<InetSocketAddress>>> lookups =
        config.members().stream().map(this::lookUp).toList();
    return lookups.stream().flatMap(lookup -> lookup.join().stream()).distinct().toList();
  }

  private CompletableFuture<List<InetSocketAddress>> lookUp(Address member) {
    CompletableFuture<List<InetAddress>> found = new CompletableFuture<>();
    if (InetAddresses.isInetAddress(member.host())) {
      found.complete(List.of(InetAddresses.forString(member.host())));
    } else {
      Names.query(vertx, member.host()).otherwise(List.of()).onSuccess(found::complete);
    }
    return found
        .completeOnTimeout(List.of(), LOOKUP_MILLIS, TimeUnit.MILLISECONDS)
        .thenApply(
            ips -> ips.stream().map(ip -> new InetSocketAddress(ip, member.port())).toList());
  }

  /** Without asking DNS, which may be slow or wrong about it. */
  private static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException e) {
      return System.getenv().getOrDefault("HOSTNAME", "client");
    }
  }

  /** The cluster's thread. Once stopped, it drops the tasks it is given. */
  private static final class Loop implements Scheduler {
    private final ScheduledThreadPoolExecutor thread =
        new ScheduledThreadPoolExecutor(
            1,
            new ThreadFactoryBuilder().setDaemon(true).setNameFormat("tidegate-cluster").build());

    @Override
    public void execute(Runnable task) {
      schedule(0, task);
    }

    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // The task reports its own failure.
    public void schedule(long delayNanos, Runnable task) {
      try {
        thread.schedule(() -> runLogged(task), delayNanos, TimeUnit.NANOSECONDS);
      } catch (RejectedExecutionException e) {
        LOG.log(Level.TRACE, "Dropped a task after leaving", e);
      }
    }

    private static void runLogged(Runnable task) {
      try {
        task.run();
      } catch (RuntimeException | Error e) {
        LOG.log(Level.ERROR, "A cluster task failed", e);
      }
    }

    @Override
    public long nanos() {
      return System.nanoTime();
    }

    @Override
    public long unixMillis() {
      return System.currentTimeMillis();
    }
  }
}
