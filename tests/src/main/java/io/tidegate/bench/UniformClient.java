package io.tidegate.bench;

import java.nio.ByteBuffer;
import java.util.SplittableRandom;
import java.util.function.Supplier;

/** Sends a {@link Traffic}. It counts replies, and skips over values without looking at them. */
final class UniformClient implements Client {
  private static final byte[] META_GET = Text.bytes("mg ");
  private static final byte[] META_FLAGS = Text.bytes(" v f");
  private static final int BINARY_HEADER = 24;

  private final Traffic traffic;
  private final SplittableRandom random;
  private final byte[] afterSetKey;
  private int awaited;
  private int skip;

  private UniformClient(Traffic traffic, SplittableRandom random, byte[] afterSetKey) {
    this.traffic = traffic;
    this.random = random;
    this.afterSetKey = afterSetKey;
  }

  static Supplier<Client> of(Traffic traffic, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    int length = traffic.valueBytes();
    byte[] afterSetKey = Text.bytes(" 0 0 " + length + "\r\n" + "v".repeat(length) + "\r\n");
    return () -> new UniformClient(traffic, random, afterSetKey);
  }

  @Override
  public void request(ByteBuffer out, Tally tally) {
    for (awaited = 0; awaited < traffic.depth(); awaited++) {
      if (random.nextInt(100) < traffic.setPercent()) {
        putKey(out.put(Text.SET)).put(afterSetKey);
        continue;
      }
      tally.keys += traffic.keysPerGet();
      switch (traffic.protocol()) {
        case TEXT -> {
          out.put(Text.GET);
          for (int i = 0; i < traffic.keysPerGet(); i++) {
            putKey(out.put((byte) ' '));
          }
          out.putShort(Text.CRLF);
        }
        case META -> putKey(out.put(META_GET)).put(META_FLAGS).putShort(Text.CRLF);
        case BINARY -> {
          out.putInt(0x8000_0000 | Text.KEY_BYTES).putInt(0).putInt(Text.KEY_BYTES);
          putKey(out.putInt(0).putLong(0));
        }
      }
    }
  }

  private ByteBuffer putKey(ByteBuffer out) {
    return Text.putKey(out, random.nextInt(traffic.keys()));
  }

  @Override
  public boolean reply(ByteBuffer in, Tally tally) {
    boolean binary = traffic.protocol() == Protocol.BINARY;
    do {
      int skipped = Math.min(skip, in.remaining());
      in.position(in.position() + skipped);
      skip -= skipped;
    } while (skip == 0 && awaited > 0 && (binary ? header(in, tally) : line(in, tally)));
    return skip == 0 && awaited == 0;
  }

  private boolean line(ByteBuffer in, Tally tally) {
    int end = Text.lineEnd(in);
    if (end < 0) {
      return false;
    }
    switch (Text.opening(in)) {
      case 'V' << 8 | 'A' -> {
        tally.hits++;
        if (traffic.protocol() == Protocol.META) {
          skip = Text.number(in, in.position() + "VA ".length()) + 2;
          answered(tally);
        } else {
          skip = Text.lastNumber(in, end) + 2;
        }
      }
      case 'E' << 8 | 'N', 'S' << 8 | 'T' -> answered(tally);
      case 'S' << 8 | 'E' -> failed(tally);
      default -> throw Text.unexpected(in);
    }
    in.position(end);
    return true;
  }

  private boolean header(ByteBuffer in, Tally tally) {
    int start = in.position();
    if (in.remaining() < BINARY_HEADER) {
      return false;
    }
    if (in.getShort(start) != (short) 0x8100) {
      throw Text.unexpected(in);
    }
    short status = in.getShort(start + 6);
    if (status == 0 || status == 1) {
      tally.hits += 1 - status;
      answered(tally);
    } else {
      failed(tally);
    }
    skip = in.getInt(start + 8);
    in.position(start + BINARY_HEADER);
    return true;
  }

  private void answered(Tally tally) {
    awaited--;
    tally.requests++;
  }

  private void failed(Tally tally) {
    awaited--;
    tally.errors++;
  }
}
