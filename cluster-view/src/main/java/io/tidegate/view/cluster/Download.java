package io.tidegate.view.cluster;

import io.tidegate.config.Address;
import io.tidegate.view.Digests;
import io.tidegate.view.Fallback;
import io.tidegate.view.cluster.Message.Chunk;
import io.tidegate.view.cluster.Message.Fetch;
import java.io.ByteArrayOutputStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A draining view's digests, fetched once and in parts. Until they are here every miss asks the
 * source, so no barrier and no held write waits for them.
 */
final class Download implements Fallback {
  private static final System.Logger LOG = System.getLogger(Cluster.class.getName());

  final long id;

  private final String pool;
  private final Consumer<Message> leader;
  private ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private boolean progressed;
  private boolean arrived;
  private volatile @Nullable Digests digests;

  Download(String pool, long id, Consumer<Message> leader) {
    this.pool = pool;
    this.id = id;
    this.leader = leader;
  }

  @Nullable Digests digests() {
    return digests;
  }

  void tick() {
    if (!arrived && !progressed) {
      leader.accept(new Fetch(pool, id, bytes.size()));
    }
    progressed = false;
  }

  void on(Chunk chunk) {
    if (arrived || chunk.digests() != id || chunk.offset() != bytes.size()) {
      return;
    }
    progressed = true;
    bytes.writeBytes(chunk.bytes());
    if (bytes.size() < chunk.total()) {
      leader.accept(new Fetch(pool, id, bytes.size()));
    } else {
      byte[] whole = bytes.toByteArray();
      bytes = new ByteArrayOutputStream();
      arrived = true;
      open(whole);
    }
  }

  /** Digests that cannot be read would be the same if fetched again, so the drain does without. */
  private void open(byte[] whole) {
    try {
      digests = Codec.decode(whole, Packed.PackedDigests.class).unpack();
    } catch (RuntimeException e) {
      LOG.log(
          System.Logger.Level.WARNING,
          "pool {0}: cannot read the digests, so every miss asks the old node: {1}",
          pool,
          e);
    }
  }

  @Override
  public boolean mayHold(Address source, byte[] key) {
    Digests here = digests;
    return here == null || here.mayHold(source, key);
  }

  @Override
  public void left(Address source, byte[] key) {
    Digests here = digests;
    if (here != null) {
      here.left(source, key);
    }
  }
}
