package io.tidegate.migrator;

import static java.util.Objects.requireNonNull;

import io.tidegate.config.Address;
import io.tidegate.migrator.link.NodeLink;
import io.tidegate.migrator.link.NodeLink.Fill;
import io.tidegate.migrator.link.NodeLink.Value;
import io.tidegate.migrator.link.NodeLink.Version;
import io.tidegate.view.Claims;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Copies a batch of values under claims: claim, read, check the view, fill. Runs on the worker. */
final class Copier {
  private final Job job;

  /** The claims that stand, by the node that holds them. */
  private final Map<Address, List<Claimed>> claims = new LinkedHashMap<>();

  /** One value to copy. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Copy(byte[] key, Address from, Address to) {}

  private static final class Claimed {
    final Address from;
    final Version claim;
    @Nullable Value value;

    Claimed(Address from, Version claim) {
      this.from = from;
      this.claim = claim;
    }
  }

  private Copier(Job job) {
    this.job = job;
  }

  /** Makes the copies whose destinations hold nothing, and counts them. */
  static void copy(Job job, List<Copy> copies, LongAdder made) {
    Copier copier = new Copier(job);
    try {
      job.check();
      group(copies, Copy::to).forEach(copier::claim);
      Duration readAt = job.pool.now();
      long readAtUnix = job.pool.environment.unixSeconds();
      List<Claimed> all = copier.claims.values().stream().flatMap(List::stream).toList();
      group(all, claimed -> claimed.from).forEach(copier::read);
      // Under a later view, a source may no longer hear of writes, and what was read is suspect.
      job.check();
      for (Address node : List.copyOf(copier.claims.keySet())) {
        made.add(copier.fill(node, readAt, readAtUnix));
      }
    } finally {
      copier.claims.forEach(copier::releaseQuietly);
    }
  }

  private void claim(Address node, List<Copy> copies) {
    long[] tokens = job.call(node, link -> link.claim(copies.stream().map(Copy::key).toList()));
    for (int i = 0; i < tokens.length; i++) {
      if (tokens[i] != NodeLink.NO_CLAIM) {
        Copy copy = copies.get(i);
        claims
            .computeIfAbsent(node, n -> new ArrayList<>())
            .add(new Claimed(copy.from(), new Version(copy.key(), tokens[i])));
      }
    }
  }

  private void read(Address node, List<Claimed> wanted) {
    List<byte[]> keys = wanted.stream().map(claimed -> claimed.claim.key()).toList();
    List<@Nullable Value> values = job.call(node, link -> link.read(keys));
    for (int i = 0; i < keys.size(); i++) {
      wanted.get(i).value = values.get(i);
    }
  }

  private int fill(Address node, Duration readAt, long readAtUnix) {
    long delay = job.pool.now().minus(readAt).toSeconds();
    List<Fill> fills = new ArrayList<>();
    List<Version> unused = new ArrayList<>();
    for (Claimed claimed : requireNonNull(claims.remove(node))) {
      Value value = claimed.value;
      int ttl = value == null ? -1 : ttl(value, delay, readAtUnix);
      if (value == null || ttl < 0) {
        unused.add(claimed.claim);
      } else {
        fills.add(new Fill(claimed.claim, value, ttl));
      }
    }
    release(node, unused);
    return fills.isEmpty() ? 0 : job.call(node, link -> link.fill(fills));
  }

  /** The copy's expiry, or a negative number if the value is not to be copied. */
  private static int ttl(Value value, long delay, long readAtUnix) {
    if (Claims.isClaim(value.flags(), value.data())) {
      return -1;
    }
    long left = value.secondsLeft();
    return Claims.copyTtl(left < 0 ? left : Math.max(0, left - delay), readAtUnix);
  }

  private void release(Address node, List<Version> unused) {
    if (!unused.isEmpty()) {
      job.call(node, link -> link.deleteUnchanged(unused));
    }
  }

  private void releaseQuietly(Address node, List<Claimed> unused) {
    try {
      release(node, unused.stream().map(claimed -> claimed.claim).toList());
    } catch (Job.NodeFailure e) {
      job.pool.log(System.Logger.Level.DEBUG, "claims on " + node + " are left to expire");
    }
  }

  private static <T> Map<Address, List<T>> group(List<T> items, Function<T, Address> node) {
    return items.stream()
        .collect(Collectors.groupingBy(node, LinkedHashMap::new, Collectors.toList()));
  }
}
