package io.tidegate.tests;

import static org.assertj.core.api.Assertions.assertThat;

import io.tidegate.config.Address;
import io.tidegate.rig.ClientThreads;
import io.tidegate.rig.Operation.Outcome;
import io.tidegate.rig.Wire;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;

/**
 * Read-through clients in all three protocols, which check every reply as it comes: that it is the
 * one they asked for, and fresh. A few keys are hot, and others take their place now and then.
 */
final class Auditors implements AutoCloseable {
  private static final int KEYS = 30_000;
  private static final int HOT_KEYS = 3;
  private static final long HOT_FOR = TimeUnit.SECONDS.toNanos(45);
  private static final long THINK_NANOS = TimeUnit.MILLISECONDS.toNanos(4);

  private final Versions versions = new Versions(KEYS);
  private final LongAdder reads = new LongAdder();
  private final LongAdder hits = new LongAdder();
  private final LongAdder writes = new LongAdder();
  private final ClientThreads clients = new ClientThreads();

  /** Starts a text and a binary client on each proxy. */
  Auditors(List<Address> proxies, long seed) {
    long next = seed;
    for (Address proxy : proxies) {
      for (boolean binary : List.of(false, true)) {
        clients.start(new Client(proxy, binary, new Random(next++))::run);
      }
    }
  }

  /** Waits until this many more values have been read and checked. */
  void awaitHits(int count) {
    clients.awaitMore(count, "hits", hits::sum);
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%,d keys read, %,d values checked, %,d writes acknowledged",
        reads.sum(),
        hits.sum(),
        writes.sum());
  }

  @Override
  public void close() {
    clients.close();
  }

  private final class Client {
    private final Address proxy;
    private final boolean binary;
    private final Random random;

    Client(Address proxy, boolean binary, Random random) {
      this.proxy = proxy;
      this.binary = binary;
      this.random = random;
    }

    void run() {
      while (clients.isRunning()) {
        try (Wire wire = Wire.to(proxy)) {
          // Long enough to be there when a stalled proxy wakes.
          wire.timeout(Duration.ofSeconds(20));
          for (int steps = random.nextInt(1000); steps > 0 && clients.isRunning(); steps--) {
            step(wire);
            LockSupport.parkNanos(THINK_NANOS);
          }
          // It leaves with a get in flight and half a set sent, whose replies nobody may get.
          wire.send(binary ? "\u0080" : "get soak:500 soak:1\r\nset soak:2 0 0 9000\r\nhalf");
        } catch (UncheckedIOException proxyIsAway) {
          LockSupport.parkNanos(25 * THINK_NANOS);
        }
      }
    }

    private void step(Wire wire) {
      if (random.nextInt(5) == 0) {
        write(wire, random.nextInt(50) == 0 ? hotKey() : coldKey());
        return;
      }
      Map<Integer, Long> floors = new LinkedHashMap<>();
      for (int count = 1 + random.nextInt(12); count > 0; count--) {
        int key = random.nextInt(3) == 0 ? hotKey() : coldKey();
        floors.put(key, versions.floor(key));
      }
      List<Integer> keys = new ArrayList<>(floors.keySet());
      Map<Integer, String> found =
          binary ? getBinary(wire, keys) : random.nextBoolean() ? get(wire, keys) : mg(wire, keys);
      found.forEach((key, value) -> versions.check(key, floors.get(key), value));
      reads.add(keys.size());
      hits.add(found.size());
      keys.stream().filter(key -> !found.containsKey(key)).limit(2).forEach(k -> write(wire, k));
    }

    private int hotKey() {
      return (int) Math.floorMod(System.nanoTime() / HOT_FOR, 100) * HOT_KEYS
          + random.nextInt(HOT_KEYS);
    }

    private int coldKey() {
      return (int) (KEYS * Math.pow(random.nextDouble(), 3));
    }

    private Map<Integer, String> get(Wire wire, List<Integer> keys) {
      List<String> names = keys.stream().map(Versions::key).toList();
      Map<String, String> found = wire.get(names);
      assertThat(names).containsAll(found.keySet());
      return found.keySet().stream()
          .collect(Collectors.toMap(name -> keys.get(names.indexOf(name)), found::get));
    }

    private Map<Integer, String> mg(Wire wire, List<Integer> keys) {
      String opaque = " O" + random.nextInt(Integer.MAX_VALUE);
      keys.forEach(key -> wire.send("mg " + Versions.key(key) + " v" + opaque + "\r\n"));
      Map<Integer, String> found = new HashMap<>();
      for (int key : keys) {
        String line = wire.line();
        assertThat(line).matches("(VA \\d+|EN)" + opaque);
        if (line.startsWith("VA")) {
          found.put(key, wire.body(Integer.parseInt(line.split(" ", 3)[1])));
        }
      }
      return found;
    }

    private Map<Integer, String> getBinary(Wire wire, List<Integer> keys) {
      int opaque = random.nextInt();
      for (int key : keys) {
        wire.send(
            Packet.request(Packet.GET, "", Versions.key(key), "").with(opaque + key, 0).encode());
      }
      Map<Integer, String> found = new HashMap<>();
      for (int key : keys) {
        Packet reply = Packet.read(wire);
        assertThat(reply.opaque()).isEqualTo(opaque + key);
        assertThat(reply.status()).as("a hit or a miss: %s", reply).isIn(0, 1);
        if (reply.status() == 0) {
          found.put(key, reply.value());
        }
      }
      return found;
    }

    private void write(Wire wire, int key) {
      versions.write(
          key,
          version -> {
            String value = Versions.value(key, version);
            Outcome outcome =
                binary
                    ? setBinary(wire, Versions.key(key), value)
                    : mutate(wire, Versions.key(key), value);
            writes.add(outcome == Outcome.DONE ? 1 : 0);
            return outcome;
          });
    }

    private Outcome mutate(Wire wire, String key, String value) {
      String data = value.length() + "\r\n" + value;
      return switch (random.nextInt(8)) {
        case 0 -> outcome(wire.call("delete " + key), "DELETED|NOT_FOUND");
        case 1 -> outcome(wire.call("add " + key + " 0 0 " + data), "STORED");
        case 2, 3 -> outcome(wire.call("ms " + key + " " + data), "HD");
        default -> outcome(wire.call("set " + key + " 0 0 " + data), "STORED");
      };
    }

    private static Outcome outcome(String reply, String done) {
      assertThat(reply).matches(done + "|NOT_STORED|SERVER_ERROR .*");
      return reply.matches(done) ? Outcome.DONE : Outcome.of(reply);
    }

    private Outcome setBinary(Wire wire, String key, String value) {
      int opaque = random.nextInt();
      Packet reply =
          Packet.request(Packet.SET, Packet.words(0, 0), key, value).with(opaque, 0).call(wire);
      assertThat(reply.opaque()).isEqualTo(opaque);
      return reply.status() == 0 ? Outcome.DONE : Outcome.UNKNOWN;
    }
  }
}
