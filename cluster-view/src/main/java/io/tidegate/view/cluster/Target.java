package io.tidegate.view.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.hash.Hashing;
import io.tidegate.view.ViewJson;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The layout that a pool heads for, and the rule by which config files change it.
 *
 * @param spec in its JSON form
 * @param revision the highest {@code cluster.revision} seen
 * @param earlier fingerprints of the targets before it, latest first
 */
record Target(String spec, long revision, List<Long> earlier) {
  private static final int REMEMBERED = 64;

  /**
   * What one proxy's file asks for.
   *
   * @param id counts that proxy's proposals
   * @param isEdit whether the layout was just saved, rather than found at start
   * @param from what the file said before, if it had the pool
   */
  record Proposal(long id, boolean isEdit, @Nullable String from, String to, long revision) {}

  /**
   * The target after the proposal. A file that catches up with the cluster changes nothing.
   *
   * @param alone whether no other proxy has the pool
   */
  Target after(Proposal proposal, boolean alone) {
    String now = canonical(spec);
    String to = canonical(proposal.to());
    if (proposal.revision() > revision) {
      return movedTo(to, proposal.revision());
    }
    if (proposal.revision() < revision || !proposal.isEdit() || to.equals(now)) {
      return this;
    }
    String from = proposal.from();
    boolean deliberate = from == null ? alone : canonical(from).equals(now);
    return deliberate || !earlier.contains(fingerprint(to)) ? movedTo(to, revision) : this;
  }

  private Target movedTo(String next, long nextRevision) {
    Stream<Long> left = Stream.concat(Stream.of(fingerprint(canonical(spec))), earlier.stream());
    return new Target(next, nextRevision, left.distinct().limit(REMEMBERED).toList());
  }

  /** Another version may spell the same layout otherwise. */
  private static String canonical(String spec) {
    return ViewJson.encodeSpec(ViewJson.decodeSpec(spec));
  }

  private static long fingerprint(String spec) {
    return Hashing.farmHashFingerprint64().hashString(spec, UTF_8).asLong();
  }
}
