package io.tidegate.proxy.route.policy;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.primitives.Bytes;
import io.tidegate.config.Target;
import io.tidegate.proxy.protocol.Item;
import io.tidegate.proxy.protocol.Lookup;
import io.tidegate.proxy.protocol.Reply;
import io.tidegate.proxy.protocol.Request;
import io.tidegate.proxy.protocol.Rewrites;
import io.tidegate.proxy.protocol.Verb;
import io.tidegate.proxy.route.Route;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes and reads the pieces of split values. Only so many bytes are being read at a time. */
final class Pieces {
  private static final Reply TOO_LARGE = Reply.error("SERVER_ERROR object too large for cache");
  private static final long MAX_READING = 16 << 20;

  /** No route's prefix has this byte, so a piece's key takes the same route as its value's. */
  private static final char SEPARATOR = 0x1f;

  private final Route inner;
  private final byte[] prefix;
  private final int size;
  private final int maxValue;

  /** At most one entry for each key that a client has in flight. */
  private final Queue<Reading> waiting = new ArrayDeque<>();

  private UUID lastId = UUID.randomUUID();
  private long reading;
  private boolean starting;

  /** Takes a whole value, or null and whether a piece is gone for good. */
  interface Receiver {
    void accept(byte @Nullable [] value, boolean lost);
  }

  Pieces(Route inner, byte[] prefix, Target.Split settings) {
    this.inner = inner;
    this.prefix = prefix;
    size = settings.size();
    maxValue = settings.maxValue();
  }

  /** The largest value that stays whole. */
  int size() {
    return size;
  }

  /** Stores the pieces, and then runs the store with their manifest as its value. */
  void store(Request request, Consumer<Reply> replier) {
    lastId = new UUID(lastId.getMostSignificantBits(), lastId.getLeastSignificantBits() + 1);
    Manifest manifest = new Manifest(lastId, request.flags(), request.value().length, size);
    Consumer<Reply> stored =
        reply -> {
          if (reply.isOk()) {
            inner.run(Rewrites.storing(request, Manifest.FLAGS, manifest.encode()), replier);
          } else if (request.verb() == Verb.SET && !request.hasCas()) {
            // As in memcached, a set that is refused leaves no older value.
            Invalidation.run(inner, request.key(), reply, replier);
          } else {
            replier.accept(reply);
          }
        };
    if (!manifest.isValid() || manifest.length() > maxValue) {
      stored.accept(TOO_LARGE);
      return;
    }
    Consumer<Reply> all = Gathering.of(manifest.pieces(), Reply.OK, stored);
    for (int piece = 0; piece < manifest.pieces(); piece++) {
      byte[] bytes =
          Arrays.copyOfRange(request.value(), manifest.offset(piece), manifest.offset(piece + 1));
      inner.run(Request.store(Verb.SET, key(manifest, piece), 0, request.ttl(), bytes), all);
    }
  }

  /**
   * Gives every piece a new expiry. Passes on the outcome, or the reply of one that didn't take it.
   */
  void touch(Manifest manifest, int ttl, Reply outcome, Consumer<Reply> replier) {
    Consumer<Reply> all = Gathering.of(manifest.pieces(), outcome, replier);
    for (int piece = 0; piece < manifest.pieces(); piece++) {
      inner.run(Rewrites.touch(key(manifest, piece), ttl), all);
    }
  }

  void read(Manifest manifest, Receiver receiver) {
    if (manifest.length() > maxValue) {
      receiver.accept(null, false);
      return;
    }
    waiting.add(new Reading(manifest, receiver));
    startWaiting();
  }

  private void startWaiting() {
    // A read may end at once, and come back here.
    if (starting) {
      return;
    }
    starting = true;
    while (reading < MAX_READING && !waiting.isEmpty()) {
      waiting.remove().start();
    }
    starting = false;
  }

  private byte[] key(Manifest manifest, int piece) {
    return Bytes.concat(
        prefix, (SEPARATOR + manifest.id().toString() + ":" + piece).getBytes(US_ASCII));
  }

  private final class Reading {
    private final Manifest manifest;
    private final Receiver receiver;

    Reading(Manifest manifest, Receiver receiver) {
      this.manifest = manifest;
      this.receiver = receiver;
    }

    void start() {
      reading += manifest.length();
      byte[][] keys =
          IntStream.range(0, manifest.pieces())
              .mapToObj(piece -> key(manifest, piece))
              .toArray(byte[][]::new);
      inner.read(
          new Lookup(keys, false) {
            private final byte[][] found = new byte[keys.length][];
            private boolean lost;
            private boolean unanswered;

            @Override
            protected void answered(int piece, @Nullable Item item) {
              if (item != null
                  && item.value().length == manifest.offset(piece + 1) - manifest.offset(piece)) {
                found[piece] = item.value();
              } else {
                lost = true;
              }
            }

            @Override
            protected void failed(int piece) {
              unanswered = true;
            }

            @Override
            protected void done() {
              reading -= manifest.length();
              receiver.accept(lost || unanswered ? null : Bytes.concat(found), lost);
              startWaiting();
            }
          });
    }
  }
}
