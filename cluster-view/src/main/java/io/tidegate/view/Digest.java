package io.tidegate.view;

import com.google.common.hash.Hashing;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Proteus's digest of one node's keys: a counting Bloom filter. Safe for any thread.
 *
 * <p>A counter that reaches its top stays there. So an overflow costs false positives, and never
 * the false negatives that the paper allows for.
 */
public final class Digest {
  private static final int HASHES = 4;
  private static final int MIN_COUNTERS = 64;
  private static final int MAX_BITS = 8;
  private static final byte FORMAT = 1;
  private static final int HEADER_BYTES = 6;

  private final Shape shape;
  private final int perWord;
  private final long top;
  private final AtomicLongArray words;

  /** How many counters a digest has, and of how many bits. */
  public record Shape(int counters, int bits) {
    public Shape {
      if (counters < 1 || bits < 1 || bits > MAX_BITS) {
        throw new IllegalArgumentException(
            "a digest cannot have " + counters + " counters of " + bits + " bits");
      }
    }

    /**
     * The paper's rule: the fewest counters that meet the false-positive rate, then the fewest bits
     * that keep the chance of any overflow under the given one.
     */
    public static Shape of(long keys, double falsePositives, double overflow) {
      if (!(falsePositives > 0 && falsePositives < 1 && overflow > 0)) {
        throw new IllegalArgumentException("a digest's error rates must lie between 0 and 1");
      }
      double marks = (double) keys * HASHES;
      double needed = Math.ceil(-marks / Math.log(1 - Math.pow(falsePositives, 1.0 / HASHES)));
      int counters = Math.max(MIN_COUNTERS, (int) needed);
      int bits = 2;
      while (bits < MAX_BITS
          && counters * Math.pow(Math.E * marks / counters / (1 << bits), 1 << bits) > overflow) {
        bits++;
      }
      return new Shape(counters, bits);
    }

    private int words() {
      return (counters - 1) / (Long.SIZE / bits) + 1;
    }
  }

  public Digest(Shape shape) {
    this.shape = shape;
    perWord = Long.SIZE / shape.bits();
    top = (1L << shape.bits()) - 1;
    words = new AtomicLongArray(shape.words());
  }

  public void add(byte[] key) {
    count(hash(key), 1);
  }

  /** Takes out a key that was added. Taking out any other can hide keys that are still there. */
  public void remove(byte[] key) {
    long hash = hash(key);
    if (contains(hash)) {
      count(hash, -1);
    }
  }

  public boolean mightContain(byte[] key) {
    return contains(hash(key));
  }

  /** A versioned form for {@link #fromBytes}. */
  public byte[] toBytes() {
    ByteBuffer out = ByteBuffer.allocate(HEADER_BYTES + words.length() * Long.BYTES);
    out.put(FORMAT).put((byte) shape.bits()).putInt(shape.counters());
    for (int word = 0; word < words.length(); word++) {
      out.putLong(words.get(word));
    }
    return out.array();
  }

  /** Reads what {@link #toBytes} wrote, or throws {@link IllegalArgumentException}. */
  public static Digest fromBytes(byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (bytes.length < HEADER_BYTES || in.get() != FORMAT) {
      throw new IllegalArgumentException("not a digest of format " + FORMAT);
    }
    int bits = in.get();
    Shape shape = new Shape(in.getInt(), bits);
    if (in.remaining() != (long) shape.words() * Long.BYTES) {
      throw new IllegalArgumentException("the digest's length does not match its header");
    }
    Digest digest = new Digest(shape);
    for (int word = 0; in.hasRemaining(); word++) {
      digest.words.setPlain(word, in.getLong());
    }
    return digest;
  }

  private boolean contains(long hash) {
    for (int i = 0; i < HASHES; i++) {
      int counter = counter(hash, i);
      if (((words.get(counter / perWord) >>> shift(counter)) & top) == 0) {
        return false;
      }
    }
    return true;
  }

  private void count(long hash, long step) {
    for (int i = 0; i < HASHES; i++) {
      int counter = counter(hash, i);
      int shift = shift(counter);
      long word;
      long value;
      do {
        word = words.get(counter / perWord);
        value = (word >>> shift) & top;
      } while (value != top
          && value + step >= 0
          && !words.compareAndSet(counter / perWord, word, word + (step << shift)));
    }
  }

  private int shift(int counter) {
    return counter % perWord * shape.bits();
  }

  private int counter(long hash, int i) {
    return (int) (((Placement.mix(hash + i) >>> 32) * shape.counters()) >>> 32);
  }

  private static long hash(byte[] key) {
    return Hashing.farmHashFingerprint64().hashBytes(key).asLong();
  }
}
