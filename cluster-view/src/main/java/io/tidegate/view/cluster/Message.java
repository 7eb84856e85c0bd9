package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.Notes;
import io.tidegate.view.cluster.Target.Proposal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All that proxies tell each other. This is a wire format: see {@link Codec} for how it may change.
 * A time is a reading of its sender's clock, which means something only once it is echoed back.
 */
@SuppressWarnings("ArrayRecordComponent") // Messages are never compared.
sealed interface Message {
  /** By their numbers on the wire. */
  List<Class<? extends Message>> KINDS =
      List.of(
          Campaign.class,
          Vote.class,
          Handover.class,
          Ping.class,
          Beat.class,
          Accuse.class,
          Probe.class,
          Testimony.class,
          Verdict.class,
          Fetch.class,
          Chunk.class,
          Report.class,
          Ask.class,
          Answer.class);

  /** A message to the leader about one pool. */
  sealed interface ToLeader extends Message {
    String pool();
  }

  /** A message from the leader about one pool. */
  sealed interface ToSeat extends Message {
    String pool();
  }

  /** A member asks to lead. */
  record Campaign(Term term) implements Message {}

  /**
   * The answer, with the latest entry of each pool that the voter knows.
   *
   * @param promised the highest term that it had followed or voted in before
   */
  record Vote(Term term, boolean granted, Term promised, List<Known> pools) implements Message {}

  /** A pool's entry. */
  record Known(String pool, Entry entry) {}

  /**
   * A leader steps down in good order, so that its successor need not wait out unknown leases.
   *
   * @param blindNanos how much longer leases that it did not know of may last
   * @param leases only for the successor
   */
  record Handover(Term term, String successor, long blindNanos, List<Held> leases)
      implements Message {}

  /** A proxy that may still be serving a pool. */
  record Held(String pool, String proxy) {}

  /**
   * A proxy asks for its leases, and says where it stands.
   *
   * @param count orders this proxy's pings
   * @param beatAt echoes the leader's latest beat
   * @param leaving whether it has stopped serving for good
   */
  record Ping(
      Term term,
      long count,
      long sentAt,
      @Nullable Long beatAt,
      String name,
      boolean isMember,
      boolean leaving,
      List<Stored> stored,
      List<Standing> pools)
      implements Message {}

  /** The latest entry of a pool that a member keeps. */
  record Stored(String pool, Stamp stamp) {}

  /**
   * Where a proxy stands with one of its pools.
   *
   * @param received the latest entry that it has begun to install
   * @param finished the latest whose barrier it has reached
   * @param notes all that it noted up to that barrier and that no leader has confirmed
   * @param offer what to start from, since the leader lacks the pool
   * @param notices the version of the shared values that it has
   */
  record Standing(
      String pool,
      Stamp received,
      Stamp finished,
      long epoch,
      boolean differs,
      @Nullable Notes notes,
      @Nullable Proposal proposal,
      @Nullable Entry offer,
      long notices) {}

  /**
   * The leader's heartbeat, and its answer to a ping.
   *
   * @param pingAt echoes the ping that it answers; the leases count from then
   */
  record Beat(Term term, long sentAt, @Nullable Long pingAt, long leaseNanos, List<Order> pools)
      implements Message {}

  /**
   * What the leader has to say about one pool.
   *
   * @param store an entry for a member to keep
   * @param install an entry that enough members keep
   * @param noted confirms the notes up to this barrier
   * @param decided the last of the proxy's proposals that has been dealt with
   */
  record Order(
      String pool,
      boolean leased,
      @Nullable Entry store,
      @Nullable Entry install,
      Stamp noted,
      long decided,
      @Nullable Notices notices) {}

  /** The values that a coordinator shares. */
  record Notices(long version, List<Notice> values) {}

  /** One of them. */
  record Notice(String topic, byte[] value) {}

  /** A node has failed this proxy or, if {@code moved}, has another IP address. */
  record Accuse(String pool, Address node, String reason, boolean moved) implements ToLeader {}

  /** The leader asks a witness to try a node. */
  record Probe(String pool, Address node, long trial) implements ToSeat {}

  /** What the witness found. */
  record Testimony(String pool, Address node, long trial, boolean reachable) implements ToLeader {}

  /** The answer to an accusation. */
  record Verdict(String pool, Address node, boolean moved, boolean upheld) implements ToSeat {}

  /** Asks for the next part of a view's digests. */
  record Fetch(String pool, long digests, long offset) implements ToLeader {}

  /** That part. */
  record Chunk(String pool, long digests, long offset, long total, byte[] bytes)
      implements ToSeat {}

  /** See {@link Board#report}. */
  record Report(String pool, String topic, byte[] bytes) implements ToLeader {}

  /** A question for a pool's coordinator or, without a pool, for the roster. */
  record Ask(long id, @Nullable String pool, byte[] question) implements Message {}

  /** With neither result nor error, it says that the work goes on. */
  record Answer(long id, byte @Nullable [] result, @Nullable String error) implements Message {}
}
