package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import io.tidegate.config.Address;
import io.tidegate.rig.ClientThreads;
import io.tidegate.rig.History;
import io.tidegate.rig.Operation;
import io.tidegate.rig.Operation.Kind;
import io.tidegate.rig.Operation.Outcome;
import io.tidegate.rig.Wire;
import java.io.UncheckedIOException;
import java.net.SocketTimeoutException;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Clients that read, write, delete, add, swap and count as fast as they can, and record it all.
 * Lasting keys are never deleted, so each miss on one is the tier's doing.
 */
final class Load implements AutoCloseable {
  private static final int CLIENTS = 4;
  private static final long WINDOW_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final List<String> lasting;
  private final List<String> contended = Keys.named("contended", 24);
  private final List<String> counters = Keys.named("counter", 24);
  private final List<Address> proxies;
  private final Queue<Operation> operations = new ConcurrentLinkedQueue<>();
  private final Queue<String> errors = new ConcurrentLinkedQueue<>();
  private final AtomicLong requests = new AtomicLong();
  private final AtomicLong versions = new AtomicLong();
  private final ClientThreads clients = new ClientThreads();

  /** Stores the keys. The clients wait for {@link #start}. */
  Load(Address proxy, int keys) {
    this(List.of(proxy), keys);
  }

  /** The clients are spread over the proxies, so that each reads what the others wrote. */
  Load(List<Address> proxies, int keys) {
    this.proxies = proxies;
    lasting = Keys.named("lasting", keys);
    long start = System.nanoTime();
    try (Wire wire = Wire.to(proxies.get(0))) {
      Keys.store(wire, lasting);
      Keys.store(wire, counters, "0 0", key -> "0");
    }
    lasting.forEach(key -> record(key, Kind.SET, Outcome.DONE, key, start));
  }

  List<String> lasting() {
    return lasting;
  }

  Load start() {
    for (int seed = 0; seed < CLIENTS; seed++) {
      clients.start(new Client(seed)::run);
    }
    return run(200);
  }

  /** Waits until the clients have made this many more requests. */
  Load run(int count) {
    clients.awaitMore(count, "requests", requests::get);
    return this;
  }

  /** Stops the clients, reads every key once more, and returns what was seen. */
  private History finish() {
    close();
    Client last = new Client(0);
    try (Wire wire = Wire.to(proxies.get(0))) {
      Lists.partition(lasting, 100).forEach(keys -> last.get(wire, keys, Kind.GET));
      last.get(wire, contended, Kind.GET);
      last.get(wire, counters, Kind.COUNT);
    }
    return new History(operations);
  }

  /** Finishes, and asserts that no client got an error and that every promise held. */
  void assertFlawless() {
    History history = finish();
    assertThat(errors.stream().limit(5)).isEmpty();
    assertThat(history.freshness().stream().limit(5)).isEmpty();
    assertThat(history.atomicity().stream().limit(5)).isEmpty();
    assertThat(history.retention().stream().limit(5)).isEmpty();
  }

  /** Finishes, and asserts the freshness promise alone. */
  void assertFresh() {
    assertThat(finish().freshness().stream().limit(5)).isEmpty();
  }

  /** Error replies and broken connections. An error in reply to a read fails the load instead. */
  List<String> errors() {
    return List.copyOf(errors);
  }

  /**
   * The longest that a client waited for a mutation, among those begun since a {@code nanoTime}.
   */
  long longestWriteMillis(long from) {
    return operations.stream()
        .filter(op -> op.start() >= from && op.kind() != Kind.GET && op.kind() != Kind.COUNT)
        .mapToLong(op -> TimeUnit.NANOSECONDS.toMillis(op.end() - op.start()))
        .max()
        .orElseThrow();
  }

  int operations() {
    return operations.size();
  }

  /** The hit ratio of lasting keys, over the reads that began between two {@code nanoTime}s. */
  double hitRatio(long from, long to) {
    return reads()
        .filter(read -> read.start() >= from && read.start() < to)
        .mapToInt(read -> read.value() == null ? 0 : 1)
        .average()
        .orElseThrow();
  }

  /** The lowest hit ratio of lasting keys in any 100 ms. */
  double worstWindow() {
    return Collections.min(
        reads()
            .collect(
                Collectors.groupingBy(
                    read -> read.end() / WINDOW_NANOS,
                    Collectors.averagingInt(read -> read.value() == null ? 0 : 1)))
            .values());
  }

  private Stream<Operation> reads() {
    return operations.stream()
        .filter(op -> op.kind() == Kind.GET && op.key().startsWith("lasting"));
  }

  private void record(String key, Kind kind, Outcome outcome, String value, long start) {
    operations.add(Operation.of(key, kind, outcome, value, start, System.nanoTime()));
  }

  @Override
  public void close() {
    clients.close();
  }

  /** One connection, made again whenever it breaks. */
  private final class Client {
    private final Random random;
    private final Address proxy;

    Client(int seed) {
      random = new Random(seed);
      proxy = proxies.get(seed % proxies.size());
    }

    void run() {
      while (clients.isRunning()) {
        try (Wire wire = Wire.to(proxy)) {
          while (clients.isRunning()) {
            step(wire);
            requests.incrementAndGet();
          }
        } catch (UncheckedIOException e) {
          if (e.getCause() instanceof SocketTimeoutException) {
            throw e;
          }
          errors.add(e.toString());
          LockSupport.parkNanos(WINDOW_NANOS);
        }
      }
    }

    private void step(Wire wire) {
      switch (random.nextInt(14)) {
        case 0, 1 -> get(wire, pick(lasting, 12), Kind.GET);
        case 2, 3 -> get(wire, pick(lasting, 1), Kind.GET);
        case 4 -> get(wire, pick(lasting.subList(0, 24), 6), Kind.GET);
        case 5 -> get(wire, pick(contended, 1 + random.nextInt(6)), Kind.GET);
        case 6 -> get(wire, pick(counters, 1 + random.nextInt(6)), Kind.COUNT);
        case 7 ->
            store(
                wire, Kind.SET, one(random.nextBoolean() ? lasting : lasting.subList(0, 24)), null);
        case 8 -> store(wire, Kind.SET, one(contended), null);
        case 9 -> store(wire, Kind.ADD, one(contended), null);
        case 10 -> swap(wire, one(contended));
        case 11 -> mutate(wire, Kind.DELETE, one(contended), "delete %s", null, null);
        default -> mutate(wire, Kind.INCR, one(counters), "incr %s 1", null, null);
      }
    }

    private void get(Wire wire, List<String> keys, Kind kind) {
      long start = System.nanoTime();
      Map<String, String> hits = wire.get(keys);
      assertThat(keys).containsAll(hits.keySet());
      keys.forEach(key -> record(key, kind, Outcome.DONE, hits.get(key), start));
    }

    private void swap(Wire wire, String key) {
      long start = System.nanoTime();
      for (Wire.Item item : wire.retrieve("gets " + key)) {
        record(key, Kind.GET, Outcome.DONE, item.value(), start);
        store(wire, Kind.CAS, key, item);
      }
    }

    private void store(Wire wire, Kind kind, String key, Wire.Item seen) {
      String value = "v" + versions.incrementAndGet();
      String line = kind.name().toLowerCase(Locale.ROOT) + " %s 0 0 " + value.length();
      String request = line + (seen == null ? "" : " " + seen.cas()) + "\r\n" + value;
      mutate(wire, kind, key, request, value, seen == null ? null : seen.value());
    }

    private void mutate(
        Wire wire, Kind kind, String key, String request, String value, String replaced) {
      long start = System.nanoTime();
      Outcome outcome = Outcome.UNKNOWN;
      String seen = value;
      try {
        String reply = wire.call(request.replace("%s", key));
        outcome = Outcome.of(reply);
        if (outcome == Outcome.UNKNOWN) {
          errors.add(kind + " " + key + ": " + reply);
          // A fenced proxy answers at once, and would fill the history with nothing.
          LockSupport.parkNanos(WINDOW_NANOS / 20);
        } else if (kind == Kind.DELETE) {
          outcome = Outcome.DONE;
        } else if (kind == Kind.INCR && outcome == Outcome.DONE) {
          seen = reply;
        }
      } finally {
        operations.add(new Operation(key, kind, outcome, seen, replaced, start, System.nanoTime()));
      }
    }

    private String one(List<String> keys) {
      return keys.get(random.nextInt(keys.size()));
    }

    private List<String> pick(List<String> keys, int count) {
      return Stream.generate(() -> one(keys)).distinct().limit(count).toList();
    }
  }
}
