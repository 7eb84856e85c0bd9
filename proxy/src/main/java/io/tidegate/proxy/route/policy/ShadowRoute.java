package io.tidegate.proxy.route.policy;

import com.google.common.hash.Hashing;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rewrites;
import io.tidegate.proxy.route.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Repeats all commands on a share of the keys in another pool. Nobody waits for that pool or sees
 * its answers, and what it can't keep up with is dropped, so it may hold stale values.
 */
final class ShadowRoute implements Route {
  private final Route inner;
  private final Route shadow;
  private final double share;
  private final Background background;

  ShadowRoute(Route inner, Route shadow, double share, Background background) {
    this.inner = inner;
    this.shadow = shadow;
    this.share = share;
    this.background = background;
  }

  @Override
  public void read(Lookup lookup) {
    List<byte[]> chosen = new ArrayList<>();
    for (byte[] key : lookup.keys()) {
      if (isChosen(key) && background.admit(0)) {
        chosen.add(key);
      }
    }
    inner.read(lookup);
    if (!chosen.isEmpty()) {
      shadow.read(
          new Lookup(chosen.toArray(byte[][]::new), lookup) {
            @Override
            protected void answered(int index, @Nullable Item item) {
              background.finished(0);
            }
          });
    }
  }

  @Override
  public void run(Request request, Consumer<Reply> replier) {
    inner.run(request, replier);
    int size = request.value().length;
    if (isChosen(request.key()) && background.admit(size)) {
      shadow.run(Rewrites.withoutCas(request), reply -> background.finished(size));
    }
  }

  /** By a hash that no placement uses, so that the share is spread over every node. */
  private boolean isChosen(byte[] key) {
    return share >= 1
        || Integer.toUnsignedLong(Hashing.murmur3_32_fixed().hashBytes(key).asInt())
            < share * 0x1p32;
  }
}
