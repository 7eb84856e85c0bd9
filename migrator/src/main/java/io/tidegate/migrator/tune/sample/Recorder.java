package io.tidegate.migrator.tune.sample;

import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * One event loop's part of a pool's sample: a random few of all requests, and every request for a
 * few keys. When either list fills, it is thinned and sampling slows, so the cost has a bound
 * whatever the traffic. The loop records, and any thread drains; choosing takes no lock.
 */
public final class Recorder {
  static final int MAX_PICKS = 8192;
  static final int MAX_TRACED = 2048;
  static final int MIN_LEVEL = 3;
  static final int MAX_LEVEL = 40;

  private static final int RECENT = 256;

  /** A hit this soon after another would hit in a cache of any size, and is left out. */
  private static final long REPEAT_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private static final HashFunction HASH = Hashing.farmHashFingerprint64();

  private final LongSupplier clock;
  private final SplittableRandom random;
  private final long[] recentHashes = new long[RECENT];
  private final long[] recentTimes = new long[RECENT];
  private int countdown;

  private volatile int stride = 1;
  private volatile int level = MIN_LEVEL;
  private List<Pick> picks = new ArrayList<>();
  private List<Traced> traced = new ArrayList<>();

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Pick(byte[] key, Use use) {}

  @SuppressWarnings("ArrayRecordComponent")
  record Traced(byte[] key, long hash, Use use, int bytes, int ttl, long nanos) {}

  /** Each pick stands for {@code stride} requests. */
  record Batch(List<Pick> picks, int stride, List<Traced> traced, int level) {}

  /** The clock gives nanoseconds. */
  public Recorder(LongSupplier clock, long seed) {
    this.clock = clock;
    random = new SplittableRandom(seed);
  }

  /** Call it for each key of each request; if it says so, {@link #count} that one. */
  public boolean picks() {
    if (--countdown > 0) {
      return false;
    }
    // Random gaps, which no pattern in the traffic can fall in step with.
    countdown = random.nextInt(1, 2 * stride);
    return true;
  }

  /** Whether to {@link #trace} the requests for this key. */
  public boolean traces(byte[] key) {
    return Step.isTraced(HASH.hashBytes(key).asLong(), level);
  }

  public synchronized void count(byte[] key, Use use) {
    picks.add(new Pick(key, use));
    if (picks.size() >= MAX_PICKS && stride < 1 << 24) {
      picks.removeIf(pick -> random.nextBoolean());
      stride *= 2;
    }
  }

  /** See {@link Step} for the arguments. */
  public void trace(byte[] key, Use use, int valueBytes, int ttl) {
    long hash = HASH.hashBytes(key).asLong();
    long now = clock.getAsLong();
    int recent = (int) (hash >>> 40) % RECENT;
    if (use.isHit() && recentHashes[recent] == hash && now - recentTimes[recent] < REPEAT_NANOS) {
      return;
    }
    recentHashes[recent] = hash;
    recentTimes[recent] = now;
    add(new Traced(key, hash, use, key.length + valueBytes, ttl, now));
  }

  private synchronized void add(Traced step) {
    if (Step.isTraced(step.hash(), level) && traced.size() < MAX_TRACED) {
      traced.add(step);
    }
    if (traced.size() == MAX_TRACED && level < MAX_LEVEL) {
      int next = level + 1;
      traced.removeIf(earlier -> !Step.isTraced(earlier.hash(), next));
      level = next;
    }
  }

  synchronized Batch drain() {
    // A trace is whole only at a level that has held since the last drain.
    Batch batch = new Batch(picks, stride, traced, level);
    if (picks.size() < MAX_PICKS * 3 / 8) {
      stride = Math.max(1, stride / 2);
    }
    if (traced.size() < MAX_TRACED / 4) {
      level = Math.max(MIN_LEVEL, level - 1);
    }
    picks = new ArrayList<>();
    traced = new ArrayList<>();
    return batch;
  }
}
