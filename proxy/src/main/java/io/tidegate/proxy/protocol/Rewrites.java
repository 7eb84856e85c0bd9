package io.tidegate.proxy.protocol;

import java.util.OptionalInt;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Variants of requests and replies, for the routes that span pools. The original never changes. */
public final class Rewrites {
  /** memcached reads a larger expiry as a Unix time. */
  private static final int MAX_RELATIVE_TTL = 30 * 24 * 60 * 60;

  private static final Pattern EXPIRY = Pattern.compile("([TN])(-?\\d+)");

  private Rewrites() {}

  /** An expiry as memcached reads it, cut to at most the given seconds; 0 is no limit. */
  public static int cap(int ttl, int seconds, long nowUnix) {
    long left = ttl > MAX_RELATIVE_TTL ? ttl - nowUnix : ttl;
    return seconds > 0 && (ttl == 0 || left > seconds) ? seconds : ttl;
  }

  /** The request, with every expiry that it sets cut to at most the given seconds. */
  public static Request capped(Request request, int seconds, long nowUnix) {
    Request copy = copy(request);
    copy.ttl = cap(request.ttl, seconds, nowUnix);
    if (request.options != null && (request.hasOption('T') || request.hasOption('N'))) {
      copy.options =
          EXPIRY
              .matcher(request.options)
              .replaceAll(
                  flag -> flag.group(1) + cap(Integer.parseInt(flag.group(2)), seconds, nowUnix));
    }
    return copy;
  }

  /** The expiry that a touch, or a read that touches, gives its item. */
  public static OptionalInt touchedTtl(Request request) {
    if (request.verb == Verb.TOUCH || request.verb == Verb.GAT) {
      return OptionalInt.of(request.ttl);
    }
    if (request.options != null && request.hasOption('T')) {
      for (Matcher flag = EXPIRY.matcher(request.options); flag.find(); ) {
        if (flag.group(1).equals("T")) {
          return OptionalInt.of(Integer.parseInt(flag.group(2)));
        }
      }
    }
    return OptionalInt.empty();
  }

  public static Request touch(byte[] key, int ttl) {
    return Request.meta(Verb.GET, key, " T" + ttl);
  }

  /** The request without its CAS token, which means nothing to another pool. */
  public static Request withoutCas(Request request) {
    Request copy = copy(request);
    copy.hasCas = false;
    return copy;
  }

  /** The same store, of another value. */
  public static Request storing(Request request, int flags, byte[] value) {
    Request copy = copy(request);
    copy.flags = flags;
    copy.value = value;
    return copy;
  }

  /** The same answer to a read, with another value. */
  public static Reply about(Reply reply, int flags, byte[] value) {
    Reply copy = about(reply, flags, value.length);
    copy.hasValue = true;
    copy.value = value;
    return copy;
  }

  /** The same answer to a read that asked for no value, about a value of another size. */
  public static Reply about(Reply reply, int flags, int size) {
    Reply copy = new Reply(reply.status);

    copy.flags = flags;
    copy.size = size;
    copy.cas = reply.cas;
    copy.ttl = reply.ttl;
    copy.lastAccess = reply.lastAccess;
    copy.fetched = reply.fetched;
    copy.won = reply.won;
    copy.stale = reply.stale;
    copy.recaching = reply.recaching;
    return copy;
  }

  private static Request copy(Request request) {
    Request copy = request.against(request.cas);
    copy.hasCas = request.hasCas;
    copy.endsClaim = request.endsClaim;
    copy.options = request.options;
    return copy;
  }
}
