package io.tidegate.view.cluster;

import io.tidegate.view.cluster.Message.Campaign;
import io.tidegate.view.cluster.Message.Handover;
import io.tidegate.view.cluster.Message.Known;
import io.tidegate.view.cluster.Message.Vote;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whom this proxy follows, and its campaign when there is nobody. Members stand oldest first. One
 * that still hears a leader refuses its vote, and one refusal ends a campaign, so neither a
 * newcomer nor a member with a bad link unseats a leader.
 */
final class Election {
  private static final long STAGGER = Timing.millis(500);
  private static final int LAST_RANK = 20;

  /** How long a candidate that has a quorum waits for the other votes. */
  private static final long GRACE = Timing.millis(500);

  private final Post post;
  private final int quorum;
  private final boolean isMember;
  private final Supplier<List<Known>> known;
  private final Consumer<Win> onWin;

  private Term promised = Term.NONE;
  private Term highest = Term.NONE;
  private String promisedTo = "";
  private @Nullable String leader;
  private String former = "";
  private boolean hasFollowed;
  private long heardAt;
  private long quietUntil;
  private @Nullable Run run;
  private @Nullable Handover handover;
  private @Nullable String outsider;

  /** How many members there were before a recent pause, or 0. */
  private int beforePause;

  private long wokeAt;

  /**
   * A campaign that has succeeded.
   *
   * @param pools the entries to start from
   * @param handover the predecessor's, if no other leader can have come between
   */
  record Win(Term term, long beganAt, Map<String, Entry> pools, @Nullable Handover handover) {}

  private record Run(Term term, long beganAt, Map<String, Vote> votes) {}

  Election(Post post, Cluster.Settings settings, Supplier<List<Known>> known, Consumer<Win> onWin) {
    this.post = post;
    this.quorum = settings.quorum();
    this.isMember = settings.isMember();
    this.known = known;
    this.onWin = onWin;
    quietUntil = post.now();
    heardAt = post.now();
  }

  Term term() {
    return promised;
  }

  /** The leader, if it has been heard lately. */
  @Nullable String leader() {
    return post.now() - heardAt < Timing.SILENCE ? leader : null;
  }

  /** Takes a leader's beat, and returns false if a later term has begun. */
  boolean follow(String from, Term term) {
    if (promised.isAfter(term) || handedOver(term)) {
      return false;
    }
    promise(term, from);
    leader = from;
    former = from;
    hasFollowed = true;
    heardAt = post.now();
    return true;
  }

  /** Notes that this proxy no longer leads, since another has seen this term. */
  void outranked(String by, Term term) {
    highest = term.isAfter(highest) ? term : highest;
    outsider = by;
    leaderless();
  }

  /** Notes that this proxy no longer leads, and lets others stand first. */
  void leaderless() {
    leader = null;
    quietUntil = post.now();
  }

  /** Notes that the process was paused. What it knows of the others is out of date. */
  void woke(int members) {
    leader = null;
    run = null;
    beforePause = Math.max(beforePause, members);
    wokeAt = post.now();
    quietUntil = post.now() + (members > 1 ? Timing.SILENCE : 0);
  }

  void on(String from, Handover parting) {
    if (!parting.term().equals(promised)) {
      return;
    }
    leader = null;
    former = from;
    handover = parting;
    quietUntil = post.now() + Timing.SILENCE;
    if (parting.successor().equals(post.self())) {
      campaign();
    }
  }

  void on(String from, Campaign campaign) {
    boolean led =
        leader != null && !leader.equals(from) && post.now() - heardAt < Timing.SILENCE * 2 / 3;
    boolean granted =
        !led
            && (run == null || campaign.term().isAfter(run.term()))
            && (campaign.term().isAfter(promised)
                || (campaign.term().equals(promised) && from.equals(promisedTo)));
    post.send(
        from, new Vote(campaign.term(), granted, promised, granted ? known.get() : List.of()));
    if (granted) {
      promise(campaign.term(), from);
      leader = null;
    }
  }

  void on(String from, Vote vote) {
    if (run == null || !vote.term().equals(run.term())) {
      return;
    }
    highest = vote.promised().isAfter(highest) ? vote.promised() : highest;
    if (vote.granted()) {
      run.votes().putIfAbsent(from, vote);
      count(run);
    } else if (handover == null || !vote.promised().equals(handover.term())) {
      // A voter that has yet to get the handover is asked again instead.
      run = null;
      quietUntil = post.now() + STAGGER;
    }
  }

  void tick() {
    long now = post.now();
    List<String> members = post.transport.members();
    if (leader() != null) {
      // Beats that were queued during the pause arrive at once. A later one shows that the others
      // have not given this member up.
      beforePause = heardAt - wokeAt > Timing.SILENCE ? 0 : beforePause;
    } else if (members.isEmpty()) {
      startAfresh();
    } else if (beforePause > 1 && now - quietUntil > Timing.SILENCE) {
      beforePause = 0;
      startAfresh();
      post.transport.rejoin();
    } else if (run != null && now - run.beganAt() > 2 * Timing.SILENCE) {
      run = null;
    } else if (run != null) {
      canvass(run);
    } else if (isMember && now - quietUntil >= STAGGER * rank(members)) {
      campaign();
    }
  }

  /** Whoever joins, or joins again, may have missed any number of views. */
  private void startAfresh() {
    run = null;
    hasFollowed = false;
    former = "";
    quietUntil = post.now();
  }

  private boolean handedOver(Term term) {
    return handover != null && handover.term().equals(term);
  }

  private void promise(Term term, String to) {
    promised = term;
    promisedTo = to;
    highest = term.isAfter(highest) ? term : highest;
    run = null;
    quietUntil = post.now() + Timing.SILENCE;
  }

  private long rank(List<String> members) {
    return members.stream()
        .takeWhile(member -> !member.equals(post.self()))
        .filter(member -> !member.equals(former) && !post.isStranger(member))
        .limit(LAST_RANK)
        .count();
  }

  private void campaign() {
    long beganAt = post.scheduler.unixMillis() << 16 | (post.self().hashCode() & 0xffff);
    run = new Run(new Term(highest.number() + 1, beganAt), post.now(), new LinkedHashMap<>());
    canvass(run);
  }

  private void canvass(Run current) {
    electorate()
        .filter(proxy -> !current.votes().containsKey(proxy))
        .forEach(proxy -> post.send(proxy, new Campaign(current.term())));
    count(current);
  }

  /** The other members, and a light client that has seen a later term than they have. */
  private Stream<String> electorate() {
    return Stream.concat(post.transport.members().stream(), Stream.ofNullable(outsider))
        .distinct()
        .filter(proxy -> !proxy.equals(post.self()));
  }

  private void count(Run current) {
    List<String> members = post.transport.members();
    Set<String> voted = current.votes().keySet();
    if (members.isEmpty()
        || 1 + members.stream().filter(voted::contains).count() < Math.max(quorum, beforePause)) {
      return;
    }
    // A newcomer cannot tell a slow cluster, or one with another secret, from none.
    if (!hasFollowed
        && members.stream()
            .takeWhile(member -> !member.equals(post.self()))
            .anyMatch(older -> !voted.contains(older) && !(quorum > 1 && post.isStranger(older)))) {
      return;
    }
    // Without a quorum to vouch for its absence, a silent leader gets its chance to object.
    String gone = quorum > 1 || handedOver(promised) ? former : "";
    if (post.now() - current.beganAt() >= GRACE
        || electorate().allMatch(p -> voted.contains(p) || p.equals(gone) || post.isStranger(p))) {
      win(current, members);
    }
  }

  private void win(Run won, List<String> members) {
    Handover parting = handover;
    boolean inherits =
        parting != null
            && parting.successor().equals(post.self())
            && parting.term().equals(promised)
            && won.votes().values().stream().noneMatch(vote -> vote.promised().isAfter(promised));
    List<Known> agreed = new ArrayList<>();
    List<Known> others = new ArrayList<>();
    known.get().forEach(pool -> (isStamped(pool) ? agreed : others).add(pool));
    won.votes()
        .forEach(
            (proxy, vote) -> {
              boolean counts = members.contains(proxy);
              vote.pools().forEach(pool -> (counts && isStamped(pool) ? agreed : others).add(pool));
            });
    Map<String, Entry> pools = new TreeMap<>();
    agreed.forEach(
        pool ->
            pools.merge(pool.pool(), pool.entry(), (a, b) -> b.stamp().isAfter(a.stamp()) ? b : a));
    // A state file or a light client can know a later view, if the members have all restarted.
    others.forEach(pool -> pools.merge(pool.pool(), pool.entry(), Election::further));
    outsider = null;
    follow(post.self(), won.term());
    onWin.accept(new Win(won.term(), won.beganAt(), pools, inherits ? parting : null));
  }

  private static Entry further(Entry first, Entry second) {
    return second.epoch() > first.epoch() ? second : first;
  }

  private static boolean isStamped(Known pool) {
    return !pool.entry().stamp().equals(Stamp.NONE);
  }
}
