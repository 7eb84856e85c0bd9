package io.tidegate.proxy.protocol;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.tidegate.view.Claims;
import org.jspecify.annotations.Nullable;

/**
 * One command for one node, fully parsed, with nothing that would suppress its reply. It is filled
 * in by this package and never changes once it has left it.
 */
public final class Request {
  static final byte[] NOTHING = {};

  private static final byte[] CLAIM_BODY = Claims.body();

  final Verb verb;
  final byte[] key;
  byte[] value = NOTHING;
  int flags;
  int ttl;
  boolean hasCas;
  boolean endsClaim;
  boolean suitsCopy;
  long cas;
  long delta;

  /** The meta flags that no field covers, each after a space; null for a text command. */
  @Nullable String options;

  Request(Verb verb, byte[] key) {
    this.verb = verb;
    this.key = key;
  }

  /** Reads a value and its CAS, with none of a meta read's side effects where the key allows. */
  public static Request get(byte[] key) {
    Request request = new Request(Verb.GET, key);
    request.options = Keys.isText(key) ? null : " v";
    return request;
  }

  /** Reads a value and its TTL without refreshing its place in the LRU. */
  public static Request peek(byte[] key) {
    return meta(Verb.GET, key, " v t u");
  }

  public static Request delete(byte[] key) {
    Request request = new Request(Verb.DELETE, key);
    request.options = Keys.isText(key) ? null : "";
    return request;
  }

  /** Marks an item stale, so that the next reader wins the right to recache it. */
  public static Request markStale(byte[] key) {
    return meta(Verb.DELETE, key, " I");
  }

  /** A meta store, whose reply carries the new CAS. */
  public static Request store(Verb verb, byte[] key, int flags, int ttl, byte[] value) {
    Request request = meta(verb, key, "");
    request.flags = flags;
    request.ttl = ttl;
    request.value = value;
    return request;
  }

  /**
   * Stores a claim: over anything with {@code SET}, only where there is nothing with {@code ADD}.
   */
  public static Request claim(Verb verb, byte[] key) {
    return store(verb, key, Claims.FLAGS, Claims.TTL_SECONDS, CLAIM_BODY);
  }

  public static Request flushAll(int delay) {
    Request request = new Request(Verb.FLUSH_ALL, NOTHING);
    request.ttl = delay;
    return request;
  }

  /** Asks for a group of statistics; the empty name asks for the general ones. */
  public static Request stats(String group) {
    return new Request(Verb.STATS, group.getBytes(US_ASCII));
  }

  static Request meta(Verb verb, byte[] key, String options) {
    Request request = new Request(verb, key);
    request.options = options;
    return request;
  }

  /** The same command, to take effect only if the item's CAS is the given one. */
  public Request against(long token) {
    Request copy = new Request(verb, key);
    copy.value = value;
    copy.flags = flags;
    copy.ttl = ttl;
    copy.delta = delta;
    copy.options = options == null && verb != Verb.SET ? "" : options;
    copy.hasCas = true;
    copy.cas = token;
    return copy;
  }

  public Verb verb() {
    return verb;
  }

  public byte[] key() {
    return key;
  }

  public byte[] value() {
    return value;
  }

  public int flags() {
    return flags;
  }

  public int ttl() {
    return ttl;
  }

  /** The same request, as the fill or the release of the claim that has this token. */
  public Request ending(long claim) {
    Request copy = against(claim);
    copy.endsClaim = true;
    return copy;
  }

  /** Whether its token is a claim's, which a route must therefore leave in place. */
  public boolean endsClaim() {
    return endsClaim && hasCas;
  }

  public boolean hasCas() {
    return hasCas;
  }

  public long cas() {
    return cas;
  }

  public long delta() {
    return delta;
  }

  /** Whether the request carries the given meta flag. */
  public boolean hasOption(char flag) {
    return options != null && options.indexOf(flag) >= 0;
  }

  /** Whether it can change the item, its TTL included. */
  public boolean mutates() {
    return switch (verb) {
      case GET -> hasOption('T') || hasOption('N') || hasOption('R');
      case DEBUG, STATS, VERSION -> false;
      default -> true;
    };
  }

  /** Whether it is a client's read that asks for nothing in which a copy differs from its home. */
  public boolean suitsCopy() {
    return suitsCopy;
  }

  /** Whether it makes an item where there is none. */
  public boolean creates() {
    return verb == Verb.ADD || (verb == Verb.SET && !hasCas) || hasOption('N');
  }

  /** The answer of a node that does not hold the key, if the request does not create it. */
  public Reply whenAbsent() {
    boolean compares = hasCas && (verb == Verb.SET || verb == Verb.REPLACE);
    return verb.stores() && !compares ? Reply.NOT_STORED : Reply.MISS;
  }
}
