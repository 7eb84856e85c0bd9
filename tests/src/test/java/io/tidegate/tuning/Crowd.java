package io.tidegate.tuning;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.ClientThreads;
import io.tidegate.rig.History;
import io.tidegate.rig.Operation;
import io.tidegate.rig.Operation.Kind;
import io.tidegate.rig.Operation.Outcome;
import io.tidegate.rig.Wire;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Clients that crowd around whichever keys they are told to, and record all they see. */
final class Crowd implements AutoCloseable {
  private static final int CLIENTS = 4;

  private final Queue<Operation> operations = new ConcurrentLinkedQueue<>();
  private final AtomicLong versions = new AtomicLong();
  private final AtomicLong requests = new AtomicLong();
  private final ClientThreads clients = new ClientThreads();
  private final int writePercent;
  private volatile List<String> keys;

  /**
   * The keys are stored first, and so is each that a client misses. Clients take the proxies in
   * turn.
   */
  Crowd(List<Address> proxies, List<String> keys, int writePercent) {
    this.keys = keys;
    this.writePercent = writePercent;
    try (Wire wire = Wire.to(proxies.get(0))) {
      keys.forEach(key -> set(wire, key));
    }
    for (int i = 0; i < CLIENTS; i++) {
      Address proxy = proxies.get(i % proxies.size());
      Random random = new Random(i);
      clients.start(() -> run(proxy, random));
    }
  }

  void turnTo(List<String> others) {
    keys = others;
  }

  /** Waits for this many more requests. */
  void carryOn(int count) {
    clients.awaitMore(count, "requests", requests::get);
  }

  void assertFresh() {
    close();
    assertThat(new History(operations).freshness().stream().limit(5)).isEmpty();
  }

  /** Also asserts what holds only while no node fails. */
  void assertFlawless() {
    assertFresh();
    assertThat(new History(operations).atomicity().stream().limit(5)).isEmpty();
    assertThat(
            operations.stream()
                .filter(operation -> operation.outcome() == Outcome.UNKNOWN)
                .limit(5))
        .isEmpty();
  }

  long misses() {
    return operations.stream()
        .filter(operation -> operation.kind() == Kind.GET && operation.value() == null)
        .count();
  }

  @Override
  public void close() {
    clients.close();
  }

  private void run(Address proxy, Random random) {
    try (Wire wire = Wire.to(proxy)) {
      while (clients.isRunning()) {
        List<String> current = keys;
        String key = current.get(random.nextInt(current.size()));
        if (random.nextInt(100) < writePercent) {
          write(wire, key, random.nextInt(3) == 0);
        } else if (random.nextInt(4) == 0) {
          metaGet(wire, key);
        } else {
          get(
              wire,
              random.nextBoolean()
                  ? List.of(key)
                  : Stream.of(key, current.get(random.nextInt(current.size())))
                      .distinct()
                      .toList());
        }
        requests.incrementAndGet();
      }
    }
  }

  private void write(Wire wire, String key, boolean swap) {
    long start = System.nanoTime();
    if (swap) {
      String value = "v" + versions.incrementAndGet();
      for (Wire.Item item : wire.retrieve("gets " + key)) {
        note(key, Kind.GET, Outcome.DONE, item.value(), start);
        String reply =
            wire.call("cas %s 0 0 %d %s\r\n%s".formatted(key, value.length(), item.cas(), value));
        operations.add(
            new Operation(
                key, Kind.CAS, Outcome.of(reply), value, item.value(), start, System.nanoTime()));
      }
      return;
    }
    set(wire, key);
  }

  private void metaGet(Wire wire, String key) {
    long start = System.nanoTime();
    String line = wire.call("mg " + key + " v");
    assertThat(line).matches("EN|VA \\d+");
    note(
        key,
        Kind.GET,
        Outcome.DONE,
        line.equals("EN") ? null : wire.body(Integer.parseInt(line.substring(3))),
        start);
  }

  private void get(Wire wire, List<String> asked) {
    long start = System.nanoTime();
    Map<String, String> hits = wire.get(asked);
    asked.forEach(key -> note(key, Kind.GET, Outcome.DONE, hits.get(key), start));
    asked.stream().filter(key -> !hits.containsKey(key)).forEach(key -> set(wire, key));
  }

  private void set(Wire wire, String key) {
    long start = System.nanoTime();
    String value = "v" + versions.incrementAndGet();
    note(key, Kind.SET, Outcome.of(wire.set(key, value)), value, start);
  }

  private void note(String key, Kind kind, Outcome outcome, @Nullable String value, long start) {
    operations.add(Operation.of(key, kind, outcome, value, start, System.nanoTime()));
  }
}
