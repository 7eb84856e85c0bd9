package io.tidegate.view.cluster;

import io.tidegate.view.Digests;
import io.tidegate.view.cluster.Message.Chunk;
import io.tidegate.view.cluster.Message.Fetch;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The leader's end of every {@link Download} of one pool's digests. They go out at 50 MB a second
 * in all, or a large cluster's would crowd out the heartbeats.
 */
final class Upload {
  private static final int CHUNK = 256 << 10;
  private static final long NANOS_PER_BYTE = 20;

  /** How far ahead of that rate a burst may run. */
  private static final long LONGEST_BACKLOG = Timing.millis(100);

  private final Post post;
  private byte @Nullable [] packed;
  private long busyUntil;

  Upload(Post post) {
    this.post = post;
    busyUntil = post.now();
  }

  /** Drops the packed digests. Call it when a view brings others, or none. */
  void forget() {
    packed = null;
  }

  /** Sends the part that was asked for, unless too much has just gone out. */
  void answer(String to, Fetch fetch, Digests digests) {
    long backlog = Math.max(0, busyUntil - post.now());
    if (backlog > LONGEST_BACKLOG) {
      return; // The proxy asks again after a tick without progress.
    }
    if (packed == null) {
      packed = Codec.encode(Packed.PackedDigests.of(digests));
    }
    int from = (int) Math.min(fetch.offset(), packed.length);
    byte[] part = Arrays.copyOfRange(packed, from, Math.min(packed.length, from + CHUNK));
    busyUntil = post.now() + backlog + part.length * NANOS_PER_BYTE;
    post.send(to, new Chunk(fetch.pool(), fetch.digests(), from, packed.length, part));
  }
}
