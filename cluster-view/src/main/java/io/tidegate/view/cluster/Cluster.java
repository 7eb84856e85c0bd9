package io.tidegate.view.cluster;

import io.tidegate.view.Layout;
import io.tidegate.view.View;
import io.tidegate.view.cluster.Message.Answer;
import io.tidegate.view.cluster.Message.Beat;
import io.tidegate.view.cluster.Message.Campaign;
import io.tidegate.view.cluster.Message.Handover;
import io.tidegate.view.cluster.Message.Known;
import io.tidegate.view.cluster.Message.Order;
import io.tidegate.view.cluster.Message.Ping;
import io.tidegate.view.cluster.Message.Stored;
import io.tidegate.view.cluster.Message.ToSeat;
import io.tidegate.view.cluster.Message.Vote;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One proxy's part in a cluster. It pings the leader for its leases, installs what the leader
 * sends, and leads when elected. Public methods are safe for any thread.
 *
 * <pre>
 * coordinator ─publish─▶ Register ─store─▶ members ─stored─▶ Register ─install─▶ every Seat
 *      ▲                                                                            │
 *      └──────── barrier, once each lease holder has finished or has lapsed ◀───────┘
 * </pre>
 */
public final class Cluster {
  private static final System.Logger LOG = System.getLogger(Cluster.class.getName());

  /** A light client that hears no leader for this long connects anew. */
  private static final long RECONNECT = Timing.millis(30_000);

  final Post post;
  final Settings settings;
  final Function<Layout.Spec, Layout> layouts;
  final Questions questions;

  private final Election election;
  private final Map<String, Seat> seats = new TreeMap<>();

  /** What a member keeps for the next leader, also of pools that it does not have. */
  private final Map<String, Entry> stored = new TreeMap<>();

  private @Nullable Leader leading;
  private Term beatTerm = Term.NONE;
  private long beatAt;
  private long pings;
  private long awakeAt;
  private long ledAt;
  private int members;
  private boolean pingDue;
  private boolean leaving;
  private volatile boolean led;
  private volatile boolean stopped;
  private volatile String trouble = "it has not joined the cluster yet";

  /**
   * What the logic needs of the config.
   *
   * @param proxy how status names this proxy
   * @param isMember false for a light client
   */
  public record Settings(String name, String secret, String proxy, boolean isMember, int quorum) {
    @Override
    public String toString() {
      return proxy + " in " + name;
    }
  }

  /**
   * Does nothing until it is started.
   *
   * @param layouts builds a layout, or finds one already built; see {@link Layouts}
   */
  public Cluster(
      Settings settings,
      Transport transport,
      Scheduler scheduler,
      Function<Layout.Spec, Layout> layouts) {
    this.settings = settings;
    this.layouts = layouts;
    post = new Post(transport, scheduler, new Seal(settings.name(), settings.secret()), this::on);
    election = new Election(post, settings, this::known, this::lead);
    questions = new Questions(post.scheduler, this::tell);
  }

  /** Begins to take part. Start the first seats before, so that an election knows their views. */
  public void start() {
    post.scheduler.execute(
        () -> {
          awakeAt = post.now();
          ledAt = post.now();
          tick();
        });
  }

  /** Takes what the transport has received. */
  public void receive(byte[] message) {
    post.scheduler.execute(() -> post.receive(message));
  }

  /**
   * A seat for one of this proxy's pools, fenced until it is started and has the cluster's view.
   *
   * @param view what to found the pool on, if the cluster lacks it
   * @param target what to head for from there
   */
  public Seat seat(String pool, View view, Layout.Spec target) {
    return new Seat(this, pool, view, target);
  }

  /** Why this proxy would be fenced. Means nothing while its leases hold. */
  public String trouble() {
    return trouble;
  }

  /** Asks the leader who is there. Fails within a second if it does not answer. */
  public CompletableFuture<Roster> roster() {
    if (!led) {
      return CompletableFuture.failedFuture(new IllegalStateException(trouble));
    }
    return questions
        .ask(null, new byte[0], Timing.millis(750))
        .thenApply(bytes -> Codec.decode(bytes, Roster.class));
  }

  /**
   * Gives up the leases and the lead, so that no barrier waits for this proxy. Completes once the
   * last messages are with the transport.
   */
  public CompletableFuture<Void> leave() {
    return CompletableFuture.completedFuture(null)
        .thenComposeAsync(nothing -> release(), post.scheduler)
        .thenRunAsync(
            () -> {
              if (leading == null) {
                ping(true);
              } else {
                leading.handOver(true);
                stepDown("it is stopping");
              }
              stopped = true;
              questions.close();
            },
            post.scheduler);
  }

  void add(Seat seat) {
    seats.put(seat.pool, seat);
    pingSoon();
  }

  void remove(Seat seat) {
    if (seats.remove(seat.pool, seat) && leading != null) {
      leading.dismiss(seat.pool);
    }
  }

  @Nullable Seat seatOf(String pool) {
    return seats.get(pool);
  }

  @Nullable Leader leading() {
    return leading;
  }

  /** Sends the leader a message, if there is one. */
  void tell(Message message) {
    String leader = election.leader();
    if (leader != null) {
      post.send(leader, message);
    }
  }

  /** Pings after the tasks at hand, so that several pools' news share a message. */
  void pingSoon() {
    if (!pingDue) {
      pingDue = true;
      post.scheduler.execute(
          () -> {
            pingDue = false;
            ping(false);
          });
    }
  }

  void stepDown(String why) {
    if (leading != null) {
      LOG.log(Level.INFO, "this proxy no longer coordinates the cluster: {0}", why);
      leading.close();
      leading = null;
      election.leaderless();
    }
  }

  /** Makes way for another member, if there is one. */
  void abdicate(String why) {
    Handover handover = leading == null ? null : leading.handOver(false);
    if (handover != null) {
      stepDown(why);
      election.on(post.self(), handover);
    }
  }

  private CompletableFuture<Void> release() {
    leaving = true;
    trouble = "it is leaving the cluster";
    return CompletableFuture.allOf(
        seats.values().stream().map(Seat::release).toArray(CompletableFuture[]::new));
  }

  private void tick() {
    if (stopped) {
      return;
    }
    post.scheduler.schedule(Timing.TICK, this::tick);
    noticePause();
    members = post.transport.members().size();
    post.tick();
    if (leading != null && !leading.tick()) {
      stepDown("it is out of touch with the quorum");
    }
    if (leading == null && !leaving) {
      election.tick();
    }
    led = election.leader() != null;
    if (led) {
      ledAt = post.now();
    } else if (!settings.isMember() && post.now() - ledAt > RECONNECT) {
      ledAt = post.now();
      post.transport.rejoin();
    }
    seats.values().forEach(Seat::tick);
    questions.tick();
    ping(false);
    trouble = leaving ? trouble : diagnose();
  }

  /** Runs before anything else, since a paused leader must do nothing more as one. */
  private void noticePause() {
    long gap = post.now() - awakeAt;
    awakeAt = post.now();
    if (gap > Timing.SILENCE) {
      LOG.log(Level.WARNING, "this proxy was paused for {0} ms", "" + gap / 1_000_000);
      stepDown("it was paused");
      election.woke(members);
    }
  }

  private String diagnose() {
    if (election.leader() != null) {
      return "it waits for the cluster's view";
    }
    String misunderstanding = post.misunderstanding();
    if (misunderstanding != null) {
      return misunderstanding;
    } else if (members == 0) {
      return "it has not joined the cluster yet";
    } else if (members < settings.quorum()) {
      return "only %d of the %d members that cluster.quorum needs are in reach"
          .formatted(members, settings.quorum());
    }
    return "it hears no coordinator";
  }

  private void on(String from, Message message) {
    if (stopped) {
      return;
    }
    noticePause();
    if (message instanceof Beat beat) {
      on(from, beat);
    } else if (message instanceof Campaign campaign) {
      election.on(from, campaign);
    } else if (message instanceof Vote vote) {
      election.on(from, vote);
    } else if (message instanceof Handover handover) {
      election.on(from, handover);
    } else if (message instanceof Answer answer) {
      questions.on(answer);
    } else if (message instanceof ToSeat order) {
      Seat seat = seats.get(order.pool());
      if (seat != null) {
        seat.on(from, order);
      }
    } else if (leading != null) {
      if (message instanceof Ping ping && ping.term().isAfter(leading.term)) {
        stepDown("another proxy has seen a later election");
        election.outranked(from, ping.term());
      } else {
        leading.on(from, message);
      }
    }
    if (leading != null && !leading.term.equals(election.term())) {
      leading.close();
      leading = null;
      LOG.log(Level.INFO, "this proxy no longer coordinates the cluster: another does");
    }
  }

  private void on(String from, Beat beat) {
    if (from.equals(post.self()) && leading == null) {
      return;
    }
    if (!election.follow(from, beat.term())) {
      // So that it learns of the later term. Its answer to that is no beat.
      if (election.term().isAfter(beat.term())) {
        post.send(from, compose(false, false));
      }
      return;
    }
    led = true;
    boolean news = !beat.term().equals(beatTerm);
    beatAt = news || beat.sentAt() - beatAt > 0 ? beat.sentAt() : beatAt;
    beatTerm = beat.term();
    Set<String> mentioned = new HashSet<>();
    for (Order order : beat.pools()) {
      mentioned.add(order.pool());
      news |= store(order.pool(), order.store());
      news |= store(order.pool(), order.install());
      Seat seat = seats.get(order.pool());
      if (seat != null) {
        seat.on(beat, order);
      }
    }
    if (beat.pingAt() != null) {
      seats.forEach((pool, seat) -> seat.offer(!mentioned.contains(pool)));
    }
    if (news) {
      pingSoon();
    }
  }

  private boolean store(String pool, @Nullable Entry entry) {
    Entry kept = stored.get(pool);
    if (entry == null || (kept != null && !entry.stamp().isAfter(kept.stamp()))) {
      return false;
    }
    stored.put(pool, entry);
    return settings.isMember();
  }

  private void ping(boolean last) {
    if (stopped) {
      return;
    }
    String leader = election.leader();
    if (leader != null) {
      post.send(leader, compose(last, true));
    } else if (!settings.isMember()) {
      // Members hear a leader's beats unasked. A light client has to find it.
      Ping hello = compose(last, false);
      post.transport.members().forEach(member -> post.send(member, hello));
    }
  }

  private Ping compose(boolean last, boolean withPools) {
    List<Stored> stamps = new ArrayList<>();
    if (settings.isMember()) {
      stored.forEach((pool, entry) -> stamps.add(new Stored(pool, entry.stamp())));
    }
    return new Ping(
        election.term(),
        ++pings,
        post.now(),
        beatTerm.equals(election.term()) ? Long.valueOf(beatAt) : null,
        settings.proxy(),
        settings.isMember(),
        last && withPools,
        stamps,
        withPools ? seats.values().stream().map(Seat::standing).toList() : List.of());
  }

  private List<Known> known() {
    Map<String, Entry> all = new TreeMap<>(stored);
    seats.forEach((pool, seat) -> all.putIfAbsent(pool, seat.founding));
    return all.entrySet().stream().map(pool -> new Known(pool.getKey(), pool.getValue())).toList();
  }

  private void lead(Election.Win win) {
    LOG.log(Level.INFO, "this proxy coordinates the cluster");
    leading = new Leader(this, win);
    leading.tick();
  }
}
