package io.tidegate.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.tidegate.config.Server;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * Weighted rendezvous hashing. A server's score for a slot depends on nothing but its own name and
 * weight, so any edit of the list moves only the slots it must.
 */
final class Rendezvous implements Placement {
  private final long[] seeds;
  private final int[] weights;
  private final boolean weighted;

  Rendezvous(List<Server> servers) {
    seeds =
        servers.stream()
            .mapToLong(s -> Hashing.farmHashFingerprint64().hashString(s.name(), UTF_8).asLong())
            .toArray();
    weights = servers.stream().mapToInt(Server::weight).toArray();
    weighted = Arrays.stream(weights).distinct().count() > 1;
  }

  @Override
  public int best(int slot, IntPredicate eligible) {
    long salt = Placement.mix(slot + 1L);
    int best = -1;
    double top = -1;
    for (int server = 0; server < seeds.length; server++) {
      double draw = ((Placement.mix(seeds[server] ^ salt) >>> 12) + 0.5) * 0x1p-52;
      // The score grows with the draw, so equal weights need no logarithm; and -log(x) >= 1 - x
      // rules most servers out without one.
      if (weighted && weights[server] < top * (1 - draw)) {
        continue;
      }
      double score = weighted ? weights[server] / -StrictMath.log(draw) : draw;
      if (score > top && eligible.test(server)) {
        top = score;
        best = server;
      }
    }
    return best;
  }
}
