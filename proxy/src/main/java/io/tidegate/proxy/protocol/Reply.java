package io.tidegate.proxy.protocol;

import io.tidegate.view.Claims;
import java.util.Map;

/** A node's answer to a {@link Request}. It never changes once it has left this package. */
public final class Reply {
  public static final Reply OK = new Reply(Status.OK);
  public static final Reply MISS = new Reply(Status.MISS);
  public static final Reply NOT_STORED = new Reply(Status.NOT_STORED);
  public static final Reply EXISTS = new Reply(Status.EXISTS);

  /** Says that a command was not sent, since its node is too old for it. */
  public static final Reply NO_META =
      error("SERVER_ERROR this command needs memcached 1.6.10 or later");

  final Status status;
  byte[] value = Request.NOTHING;
  boolean hasValue;
  int flags;
  long cas;
  long ttl = -1;
  long size;
  long lastAccess;
  long fetched;
  boolean won;
  boolean stale;
  boolean recaching;
  boolean claim;
  boolean unsent;
  String text = "";
  Map<String, String> stats = Map.of();

  /** The outcomes that all three protocols share. */
  public enum Status {
    OK,
    MISS,
    NOT_STORED,
    EXISTS,
    /** The request was refused, with the text as the error line. */
    ERROR,
    /** No answer came, so the request may or may not have taken effect. */
    FAILED
  }

  Reply(Status status) {
    this.status = status;
  }

  public static Reply error(String line) {
    return withText(Status.ERROR, line);
  }

  public static Reply failed(String cause) {
    return withText(Status.FAILED, "SERVER_ERROR " + cause);
  }

  /** The answer to a read that found the item. A claim reads as a miss. */
  public static Reply found(Item item, long ttl) {
    Reply reply = new Reply(Status.OK);
    reply.value = item.value();
    reply.hasValue = true;
    reply.size = item.value().length;
    reply.flags = item.flags();
    reply.cas = item.cas();
    reply.ttl = ttl;
    return reply.hidingClaim();
  }

  static Reply withText(Status status, String text) {
    Reply reply = new Reply(status);
    reply.text = text;
    return reply;
  }

  /** This reply to a read, or a miss if it shows a claim. Without the body, its size must do. */
  Reply hidingClaim() {
    if (flags != Claims.FLAGS
        || !(hasValue ? Claims.isClaim(flags, value) : size == Claims.body().length)) {
      return this;
    }
    Reply miss = new Reply(Status.MISS);
    miss.claim = true;
    miss.cas = cas;
    return miss;
  }

  public Status status() {
    return status;
  }

  public boolean isOk() {
    return status == Status.OK;
  }

  public boolean isMiss() {
    return status == Status.MISS;
  }

  public boolean isFailed() {
    return status == Status.FAILED;
  }

  /** Whether this failure came before the request was sent, so that it had no effect. */
  public boolean isUnsent() {
    return unsent;
  }

  /** Whether this miss is a claim, whose token is {@link #cas}. */
  public boolean isClaim() {
    return claim;
  }

  /** Whether this read won the right to recache the item. */
  public boolean won() {
    return won;
  }

  /** Whether the item is stale or being recached: a state that a copy would lose. */
  public boolean isProvisional() {
    return won || stale || recaching;
  }

  public byte[] value() {
    return value;
  }

  public int flags() {
    return flags;
  }

  public long cas() {
    return cas;
  }

  /** The seconds the item has left, or -1 if it never expires. */
  public long ttl() {
    return ttl;
  }

  /** The error line, the version, or what {@code me} said of the item. */
  public String text() {
    return text;
  }

  public Map<String, String> stats() {
    return stats;
  }
}
